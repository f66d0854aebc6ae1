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
export interface CodePosition {
  /** As in `#[name]` and `#[cfg_attr(.., name)]`. */
  isAttributeName: boolean;
  /** A macro or an attribute has put `unsafe` around it. */
  isInUnsafe: boolean;
  /** The macro that receives it, if that macro's definition cannot be read. The token is then assumed to be code. */
  unknownMacro: string | undefined;
}

export interface TokenFate {
  /** Empty if the token never becomes code. */
  positions: CodePosition[];
  /** The specifiers of the fragments that take it, such as `ident` and `expr`. */
  specifiers: Set<string>;
  /** A macro parses it as Rust, even if the result is then dropped. */
  isParsed: boolean;
  /** A matcher spells it out, so any edit would keep that rule from matching. */
  isMatchedLiterally: boolean;
  /** `stringify!` turns it into text that the program can see. */
  isStringified: boolean;
  /** It is in a template such as `quote!`, whose output is compiled elsewhere. */
  isInTemplate: boolean;
}

interface TraceContext extends Omit<CodePosition, 'isAttributeName'> {
  /** What the brackets around the trees belong to. */
  holder?: 'attribute' | 'cfg_attr' | 'format' | undefined;
  isInDocs: boolean;
  depth: number;
}

const TEMPLATE_MACRO = /^(parse_)?quote(_spanned)?$/;
const PASSING_MACRO = /^(cfg(_if|_select|_match)?|addr_of(_mut)?|offset_of|concat|format_ident|pin|try|r#try)$/;
const FORMAT_MACRO = /^(format(_args)?|e?print(ln)?|write(ln)?|panic)$/;
/** rustc's default `recursion_limit`. */
const MAX_EXPANSION_DEPTH = 128;
/** Bounds the work on a macro whose output grows with every step. */
const MAX_TREES = 1_000_000;

function emptyFate(): TokenFate {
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

/** Follows all tokens of one spelling through one outermost macro call or attribute. */
class Tracer {
  readonly fates = new Map<number, TokenFate>();
  private readonly followed = new Map<MacroTree, TokenFate>();
  private readonly files = new Map<Tokens, Scope>();
  private treesSeen = 0;

  constructor(scope: Scope, trees: readonly MacroTree[], text: string) {
    const follow = (tree: MacroTree): void => {
      if (tree.text === text) this.followed.set(tree, cached(this.fates, tree.token.index, emptyFate));
      tree.children?.forEach(follow);
    };
    trees.forEach(follow);
    this.files.set(scope.source.tokens, scope);
    this.walk(trees, { isInUnsafe: false, unknownMacro: undefined, isInDocs: false, depth: 0 });
  }

  private fatesIn(trees: readonly MacroTree[], entersMacros = true): TokenFate[] {
    this.treesSeen += trees.length;
    return trees.flatMap((tree, at) => {
      if (!tree.children) return this.followed.get(tree) ?? [];
      const isOpaque = !entersMacros && ['!', '#'].includes(trees[at - 1]?.text ?? '');
      return isOpaque ? [] : this.fatesIn(tree.children, entersMacros);
    });
  }

  private walk(nested: readonly MacroTree[], context: TraceContext): void {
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
      const inner: TraceContext = { ...context, holder: undefined };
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

  private enterMacro(name: MacroTree, input: readonly MacroTree[], context: TraceContext): void {
    const fates = this.fatesIn(input);
    const { text } = name;
    if (fates.length === 0) return;
    if (text === 'stringify') {
      for (const fate of fates) fate.isStringified ||= !context.isInDocs;
    } else if (TEMPLATE_MACRO.test(text)) {
      for (const fate of fates) fate.isInTemplate = true;
      this.walk(input, context);
    } else if (isExpressionMacro(text) || PASSING_MACRO.test(text)) {
      this.walk(input, { ...context, holder: FORMAT_MACRO.test(text) ? 'format' : undefined });
    } else if (!this.expandCall(name.token, input, context)) {
      this.walk(input, { ...context, unknownMacro: text });
    }
  }

  /** Follows the input through each definition of the macro. Returns false if that does not settle its fate. */
  private expandCall(name: Token, input: readonly MacroTree[], context: TraceContext): boolean {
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
      isUsed = this.noteMatches(expansion.matched) || this.fatesIn(expansion.output).length > 0 || isUsed;
      this.walk(expansion.output, { ...context, unknownMacro: undefined, depth: context.depth + 1 });
    }
    // A definition under `cfg` that drops its input often stands in for an imported macro, as a no-op `debug!` does.
    const isStandIn = (): boolean =>
      definitions.every(({ item, file }) => conditionsAround(enclosureOf(file, item.keyword), item).length > 0);
    return isExpanded && (isUsed || !isStandIn());
  }

  /** Records how a rule matched the followed tokens, and returns whether it spelled one of them out. */
  private noteMatches(matched: readonly MatchedInput[]): boolean {
    let isLiteral = false;
    for (const { trees, specifier } of matched) {
      for (const fate of this.fatesIn(trees, false)) {
        if (specifier === undefined) isLiteral = fate.isMatchedLiterally = true;
        else fate.specifiers.add(specifier);
        fate.isParsed ||= specifier !== undefined && !keepsTokens(specifier);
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

const tracers = memoize<Scope, Map<string, Tracer>>(() => new Map());

/** What becomes of a token of a file or doctest. Outside macros it is simply code. */
export function fateOf(file: Scope, token: Token): TokenFate {
  const groups = token.ancestors;
  if (groups.some(isMatcher)) return { ...emptyFate(), isMatchedLiterally: true };
  // The body of a macro definition is code wherever the definition stands.
  const transcriber = groups.find(isTranscriber);
  const outermost = groups.findLast((group) => group.index > (transcriber?.index ?? -1) && startOfHolder(group));
  const first = outermost && startOfHolder(outermost);
  const trace = (start: Token): Tracer =>
    new Tracer(enclosureOf(file, start.index).scope, withoutRepetitions(treesFrom(start, outermost)), token.text);
  const traced = first && cached(tracers(file), `${first.index} ${token.text}`, () => trace(first));
  const fate = traced?.fates.get(token.index) ?? {
    ...emptyFate(),
    positions: [{ isAttributeName: false, isInUnsafe: false, unknownMacro: undefined }],
  };
  const isTemplate = (group: Token): boolean =>
    isMacroInput(group) && TEMPLATE_MACRO.test(group.previous.previous.text);
  return { ...fate, isInTemplate: fate.isInTemplate || groups.some(isTemplate) };
}
