// Tells what becomes of a token in a macro's input, by expanding the macros whose definitions can be read:
//
//     kind![gen]       // only compared with a `gen` in the matcher, so `r#gen` would not match
//     getter!(gen)     // becomes `fn gen()`, so it must be `r#gen`
import { conditionsAround } from '../../../resolve/conditions.js';
import { enclosureOf } from '../../../resolve/enclosure.js';
import { isExpressionMacro } from '../../../resolve/macros/lookup.js';
import { definitionsThroughImports } from '../../../resolve/macros/reexports.js';
import type { Scope } from '../../../resolve/scope.js';
import { cached, memoize } from '../../../support/collections.js';
import { isMacroInput, isMatcher, isTranscriber } from '../../../syntax/items/macro-rules.js';
import type { Token } from '../../../syntax/lex/token.js';
import type { Tokens } from '../../../syntax/lex/tokens.js';
import { expand, type MatchedInput } from '../../../syntax/macros/expand.js';
import { keepsTokens } from '../../../syntax/macros/fragments.js';
import { isParsedFragment, type MacroTree, treesFrom, withoutRepetitions } from '../../../syntax/macros/token-trees.js';

/** A place where a token ends up in compiled code. */
export interface PositionInExpansion {
  /** The token ends up as the name of an attribute, as in `#[name]` and `#[cfg_attr(.., name)]`. */
  isAttributeName: boolean;
  /** The token ends up inside an `unsafe { .. }` block or an `unsafe(..)` attribute that is part of the expansion. */
  isInUnsafe: boolean;
  /** The macro that receives the token, if its definition cannot be read. The token is then assumed to be code. */
  unknownMacro: string | undefined;
}

/** How a token is used once the macros around it are expanded. */
export interface TokenUsage {
  /** The places where the token ends up in compiled code. Empty if it never becomes code. */
  positions: PositionInExpansion[];
  /** The specifiers of the fragments that match the token, such as `ident` and `expr`. */
  specifiers: Set<string>;
  /** A macro parses the token as Rust, even if it then discards the result. */
  isParsed: boolean;
  /** A macro's matcher contains this very token, so any edit would keep that rule from matching. */
  isMatchedLiterally: boolean;
  /** `stringify!` turns the token into text that the program can see. */
  isStringified: boolean;
  /** The token is in a template such as `quote!`, whose output is compiled elsewhere. */
  isInTemplate: boolean;
}

interface ExpansionContext extends Omit<PositionInExpansion, 'isAttributeName'> {
  /** The attribute or formatting macro whose brackets directly contain these token trees. */
  holder?: 'attribute' | 'cfg_attr' | 'format' | undefined;
  isInDocs: boolean;
  depth: number;
}

const TEMPLATE_MACRO = /^(parse_)?quote(_spanned)?$/;
const PASSING_MACRO = /^(cfg(_if|_select|_match)?|addr_of(_mut)?|offset_of|concat|format_ident|pin|try|r#try)$/;
const FORMAT_MACRO = /^(format(_args)?|e?print(ln)?|write(ln)?|panic)$/;
/** rustc's default `recursion_limit`. */
const MAX_EXPANSION_DEPTH = 128;
/** The most token trees to visit. This limits the work on a macro whose output grows with every expansion. */
const MAX_TREES = 1_000_000;

function emptyUsage(): TokenUsage {
  return {
    positions: [],
    specifiers: new Set(),
    isParsed: false,
    isMatchedLiterally: false,
    isStringified: false,
    isInTemplate: false,
  };
}

function flattened(trees: readonly MacroTree[]): MacroTree[] {
  return trees.flatMap((tree) => (isParsedFragment(tree) ? flattened(tree.children ?? []) : tree));
}

/** Follows every token with a given text through the expansion of one outermost macro call or attribute. */
class ExpansionTracer {
  readonly usages = new Map<number, TokenUsage>();
  private readonly followed = new Map<MacroTree, TokenUsage>();
  private readonly files = new Map<Tokens, Scope>();
  private treesSeen = 0;

  constructor(scope: Scope, trees: readonly MacroTree[], text: string) {
    const follow = (tree: MacroTree): void => {
      if (tree.text === text) this.followed.set(tree, cached(this.usages, tree.token.index, emptyUsage));
      tree.children?.forEach(follow);
    };
    trees.forEach(follow);
    this.files.set(scope.source.tokens, scope);
    this.walk(trees, { isInUnsafe: false, unknownMacro: undefined, isInDocs: false, depth: 0 });
  }

  private usagesIn(trees: readonly MacroTree[], entersMacros = true): TokenUsage[] {
    this.treesSeen += trees.length;
    return trees.flatMap((tree, at) => {
      if (!tree.children) return this.followed.get(tree) ?? [];
      const isOpaque = !entersMacros && ['!', '#'].includes(trees[at - 1]?.text ?? '');
      return isOpaque ? [] : this.usagesIn(tree.children, entersMacros);
    });
  }

  private walk(nested: readonly MacroTree[], context: ExpansionContext): void {
    const trees = flattened(nested);
    const { holder, isInUnsafe, unknownMacro } = context;
    trees.forEach((tree, at) => {
      const [beforeThat, before, after] = [trees[at - 2], trees[at - 1]?.text, trees[at + 1]?.text];
      const isAttributeName = holder === 'attribute' ? at === 0 : holder === 'cfg_attr' && before === ',';
      // The name in `format!("{gen}", gen = 1)` may be any word.
      const isArgumentName = holder === 'format' && before === ',' && after === '=';
      if (!isArgumentName) this.followed.get(tree)?.positions.push({ isAttributeName, isInUnsafe, unknownMacro });
      const { children } = tree;
      if (!children) return;
      const inner: ExpansionContext = { ...context, holder: undefined };
      if (tree.text === '[' && (before === '#' || (before === '!' && beforeThat?.text === '#')))
        this.walk(children, { ...inner, holder: 'attribute', isInDocs: children[0]?.text === 'doc' });
      else if (before === '!' && beforeThat?.token.isWord && !beforeThat.token.is('if', 'while', 'return', 'match'))
        this.enterMacro(beforeThat, children, inner);
      else if (before === 'cfg_attr') this.walk(children, { ...inner, holder: 'cfg_attr' });
      // `paste!` joins `[<gen _id>]` into one name.
      else if (!(tree.text === '[' && children[0]?.text === '<' && children.at(-1)?.text === '>' && children[3]))
        this.walk(children, { ...inner, isInUnsafe: isInUnsafe || before === 'unsafe' });
    });
  }

  private enterMacro(name: MacroTree, input: readonly MacroTree[], context: ExpansionContext): void {
    const usages = this.usagesIn(input);
    const { text } = name;
    if (usages.length === 0) return;
    if (text === 'stringify') {
      for (const usage of usages) usage.isStringified ||= !context.isInDocs;
    } else if (TEMPLATE_MACRO.test(text)) {
      for (const usage of usages) usage.isInTemplate = true;
      this.walk(input, context);
    } else if (isExpressionMacro(text) || PASSING_MACRO.test(text)) {
      this.walk(input, { ...context, holder: FORMAT_MACRO.test(text) ? 'format' : undefined });
    } else if (!this.expandCall(name.token, input, context)) {
      this.walk(input, { ...context, unknownMacro: text });
    }
  }

  /**
   * Expands a call with each definition of the macro, and follows the tokens into the output. Returns false if the
   * macro must be treated as unknown.
   */
  private expandCall(name: Token, input: readonly MacroTree[], context: ExpansionContext): boolean {
    const scope = this.files.get(name.tokens);
    if (!scope || context.depth > MAX_EXPANSION_DEPTH || this.treesSeen > MAX_TREES) return false;
    const definitions = definitionsThroughImports(scope, name.index);
    let isUsed = false;
    let isExpanded = false;
    for (const { item, file } of definitions) {
      const expansion = expand(item, input);
      if (!expansion) continue;
      isExpanded = true;
      if (!this.files.has(item.tokens)) this.files.set(item.tokens, file);
      isUsed = this.noteMatches(expansion.matched) || this.usagesIn(expansion.output).length > 0 || isUsed;
      this.walk(expansion.output, { ...context, unknownMacro: undefined, depth: context.depth + 1 });
    }
    // A definition under `cfg` that discards its input is often a fallback for an imported macro, such as a no-op
    // `debug!`. It says nothing about what the real macro does.
    const isStandIn = (): boolean =>
      definitions.every(({ item, file }) => conditionsAround(enclosureOf(file, item.keyword), item).length > 0);
    return isExpanded && (isUsed || !isStandIn());
  }

  /**
   * Records how a macro's rule matched the tokens that are followed. Returns whether it matched one of them literally.
   */
  private noteMatches(matched: readonly MatchedInput[]): boolean {
    let isLiteral = false;
    for (const { trees, specifier } of matched) {
      for (const usage of this.usagesIn(trees, false)) {
        if (specifier === undefined) isLiteral = usage.isMatchedLiterally = true;
        else usage.specifiers.add(specifier);
        usage.isParsed ||= specifier !== undefined && !keepsTokens(specifier);
      }
    }
    return isLiteral;
  }
}

/** The first token of the macro call or attribute that a bracket belongs to: the macro's name, or the `#`. */
function startOfHolder(group: Token): Token | undefined {
  const { previous } = group;
  if (group.is('[') && previous.is('#')) return previous;
  return isMacroInput(group) || (group.is('[') && previous.is('!') && previous.previous.is('#'))
    ? previous.previous
    : undefined;
}

const tracers = memoize<Scope, Map<string, ExpansionTracer>>(() => new Map());

/** Finds how a token is used once the macros around it are expanded. Outside any macro it is simply code. */
export function usageOf(file: Scope, token: Token): TokenUsage {
  const groups = token.ancestors;
  if (groups.some(isMatcher)) return { ...emptyUsage(), isMatchedLiterally: true };
  // The body of a macro definition is treated as code, so only the macro calls inside that body are followed.
  const transcriber = groups.find(isTranscriber);
  const outermost = groups.findLast((group) => group.index > (transcriber?.index ?? -1) && startOfHolder(group));
  const first = outermost && startOfHolder(outermost);
  const trace = (start: Token): ExpansionTracer =>
    new ExpansionTracer(
      enclosureOf(file, start.index).scope,
      withoutRepetitions(treesFrom(start, outermost)),
      token.text,
    );
  const traced = first && cached(tracers(file), `${first.index} ${token.text}`, () => trace(first));
  const usage = traced?.usages.get(token.index) ?? {
    ...emptyUsage(),
    positions: [{ isAttributeName: false, isInUnsafe: false, unknownMacro: undefined }],
  };
  const isTemplate = (group: Token): boolean =>
    isMacroInput(group) && TEMPLATE_MACRO.test(group.previous.previous.text);
  return { ...usage, isInTemplate: usage.isInTemplate || groups.some(isTemplate) };
}
