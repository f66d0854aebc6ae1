// Expands one call of a `macro_rules!` macro, so that we can tell what becomes of a token in its input. Fragments are
// delimited, not parsed, so a call that rustc accepts may find no rule here. Callers then treat the macro as unknown.
import { memoize } from '../../support/collections.js';
import { rulesOf } from '../items/macro-rules.js';
import type { Item } from '../items/outline.js';
import { Token } from '../lex/token.js';
import { endOfFragment, keepsTokens } from './fragments.js';
import { isMetavariable, type Repetition, repetitionAt, type MacroTree, treesFrom } from './token-trees.js';

/**
 * A part of a macro's input, and the specifier (such as `expr`) of the fragment that matched it. A token matched
 * literally has no specifier.
 */
export interface MatchedInput {
  trees: MacroTree[];
  specifier: string | undefined;
}

/** The result of expanding one macro call: how the input was matched, and the tokens that came out. */
export interface Expansion {
  matched: MatchedInput[];
  output: MacroTree[];
}

/**
 * What each `$name` has matched. A `$name` inside a repetition has one set of bindings for each iteration (`rounds`).
 */
type Bindings = Map<string, { trees: MacroTree[] } | { rounds: Bindings[] }>;

function metavariablesIn(trees: readonly MacroTree[]): string[] {
  return trees.flatMap((tree) => (isMetavariable(tree) ? tree.text : metavariablesIn(tree.children ?? [])));
}

/** Matches a macro call's input against the pattern of one rule. */
class Matcher {
  readonly matched: MatchedInput[] = [];

  matchesAll(pattern: readonly MacroTree[], input: readonly MacroTree[], bindings: Bindings): boolean {
    return this.match(pattern, input, 0, bindings) === input.length;
  }

  /** Matches a pattern at `from`, and returns the index of the input after it. */
  private match(
    pattern: readonly MacroTree[],
    input: readonly MacroTree[],
    from: number,
    bindings: Bindings,
  ): number | undefined {
    let at: number | undefined = from;
    for (let index = 0, part = pattern[0]; part && at !== undefined; part = pattern[index]) {
      const repetition = repetitionAt(pattern, index);
      const specifier = isMetavariable(part) && pattern[index + 1]?.text === ':' ? pattern[index + 2]?.text : undefined;
      if (repetition) at = this.matchRepetition(repetition, input, at, bindings);
      else if (specifier) at = this.matchFragment(part.text, specifier, input, at, bindings);
      else at = this.matchToken(part, input[at], bindings) ? at + 1 : undefined;
      index = repetition?.end ?? index + (specifier ? 3 : 1);
    }
    return at;
  }

  private matchToken(part: MacroTree, tree: MacroTree | undefined, bindings: Bindings): boolean {
    if (tree?.text !== part.text) return false;
    if (part.children) return this.matchesAll(part.children, tree.children ?? [], bindings);
    this.matched.push({ trees: [tree], specifier: undefined });
    return true;
  }

  private matchFragment(
    name: string,
    specifier: string,
    input: readonly MacroTree[],
    from: number,
    bindings: Bindings,
  ): number | undefined {
    const end = endOfFragment(specifier, input, from);
    const trees = input.slice(from, end ?? from);
    const [first] = trees;
    this.matched.push({ trees, specifier });
    const isParsed = first && !keepsTokens(specifier);
    bindings.set(name, { trees: isParsed ? [{ text: '', token: first.token, children: trees }] : trees });
    return end;
  }

  private matchRepetition(
    { body, separator, operator }: Repetition,
    input: readonly MacroTree[],
    from: number,
    bindings: Bindings,
  ): number | undefined {
    const rounds: Bindings[] = [];
    let at = from;
    while (at < input.length && !(operator === '?' && rounds.length > 0)) {
      const round: Bindings = new Map();
      const matchedBefore = this.matched.length;
      const end = this.match(separator && rounds.length > 0 ? [separator, ...body] : body, input, at, round);
      if (end === undefined || end === at) {
        this.matched.length = matchedBefore;
        break;
      }
      rounds.push(round);
      at = end;
    }
    for (const name of metavariablesIn(body)) bindings.set(name, { rounds });
    return operator === '+' && rounds.length === 0 ? undefined : at;
  }
}

/** The bindings for each iteration of a `$( .. )*` in a macro's body. */
function roundsOf({ body }: Repetition, bindings: Bindings): Bindings[] {
  const rounds: Bindings[] = [];
  for (const name of new Set(metavariablesIn(body))) {
    const binding = bindings.get(name);
    if (!binding || !('rounds' in binding)) continue;
    binding.rounds.forEach((round, index) => {
      (rounds[index] ??= new Map(bindings)).set(name, round.get(name) ?? { trees: [] });
    });
  }
  return rounds;
}

function transcribe(body: readonly MacroTree[], bindings: Bindings, output: MacroTree[] = []): MacroTree[] {
  for (let at = 0, tree = body[0]; tree; tree = body[at]) {
    const repetition = repetitionAt(body, at);
    const binding = bindings.get(tree.text);
    if (repetition) {
      roundsOf(repetition, bindings).forEach((round, index) => {
        if (index > 0 && repetition.separator) output.push(repetition.separator);
        transcribe(repetition.body, round, output);
      });
    } else if (binding && 'trees' in binding) output.push(...binding.trees);
    else output.push(tree.children ? { ...tree, children: transcribe(tree.children, bindings) } : tree);
    at = repetition?.end ?? at + 1;
  }
  return output;
}

const ruleTreesOf = memoize((definition: Item) => {
  const treesIn = (group: number): MacroTree[] => treesFrom(new Token(definition.tokens, group).next);
  return rulesOf(definition).map((rule) => ({ pattern: treesIn(rule.matcher), body: treesIn(rule.transcriber) }));
});

/** Expands a macro by the first rule that matches. Macro calls in the output are left unexpanded. */
export function expand(definition: Item, input: readonly MacroTree[]): Expansion | undefined {
  for (const { pattern, body } of ruleTreesOf(definition)) {
    const matcher = new Matcher();
    const bindings: Bindings = new Map();
    if (matcher.matchesAll(pattern, input, bindings))
      return { matched: matcher.matched, output: transcribe(body, bindings) };
  }
  return undefined;
}
