import { childrenOf, startsWith, type TokenTree, type TreeWithSiblings } from './trees.js';

/** One element of a macro rule's matcher, the pattern to the left of `=>`. */
export type MatcherPart =
  | { kind: 'token'; text: string }
  | { kind: 'fragment'; specifier: TokenTree }
  | { kind: 'group'; delimiter: string; parts: MatcherPart[] }
  | { kind: 'repetition'; parts: MatcherPart[]; separator: string | undefined; operator: string }
  /** A metavariable of an enclosing macro, which may stand for any tokens. */
  | { kind: 'unknown' };

/** A rule of a `macro_rules!` definition. */
export interface MacroRuleTrees {
  matcher: TokenTree;
  transcriber: TokenTree;
  /** The rule is inside a `$( .. )*` of an enclosing macro, which may generate it several times. */
  isRepeated: boolean;
}

const REPETITION_OPERATORS = ['*', '+', '?'];

function isVariable(tree: TokenTree | undefined): boolean {
  return tree !== undefined && tree.text.startsWith('$') && tree.text !== '$crate';
}

/**
 * Reads the matcher element at the start of some token trees. Returns the element, and the number of trees that it
 * spans.
 */
function readPart([first, second, third, fourth]: readonly TokenTree[]): [MatcherPart, number] {
  if (first?.kind === 'group') return [{ kind: 'group', delimiter: first.text, parts: readMatcher(first) }, 1];
  if (!isVariable(first)) return [{ kind: 'token', text: first?.text ?? '' }, 1];
  // A macro that defines a macro may take `$` as an argument `$d`, and then writes `$d name:expr` and `$d(..)*`.
  if (second?.text === ':' && third?.kind === 'word') return [{ kind: 'fragment', specifier: third }, 3];
  if (second?.kind === 'word' && third?.text === ':' && fourth) return [{ kind: 'fragment', specifier: fourth }, 4];
  if (second?.text === '(') {
    const parts = readMatcher(second);
    if (third && REPETITION_OPERATORS.includes(third.text))
      return [{ kind: 'repetition', parts, separator: undefined, operator: third.text }, 3];
    if (fourth && REPETITION_OPERATORS.includes(fourth.text))
      return [{ kind: 'repetition', parts, separator: third?.text, operator: fourth.text }, 4];
  }
  return [{ kind: 'unknown' }, 1];
}

export function readMatcher(group: TokenTree): MatcherPart[] {
  const trees = childrenOf(group);
  const parts: MatcherPart[] = [];
  for (let at = 0; at < trees.length;) {
    const [part, length] = readPart(trees.slice(at, at + 4));
    parts.push(part);
    at += length;
  }
  return parts;
}

function rulesIn(group: TokenTree | undefined, isRepeated: boolean): MacroRuleTrees[] {
  const trees = childrenOf(group);
  return trees.flatMap((matcher, index) => {
    const [arrow, transcriber] = trees.slice(index + 1, index + 3);
    if (matcher.text === '$') return rulesIn(arrow, true);
    return matcher.kind === 'group' && arrow?.text === '=>' && transcriber
      ? [{ matcher, transcriber, isRepeated }]
      : [];
  });
}

/** The rules of the definition that starts at a `macro_rules` keyword, in order. */
export function rulesAt({ after }: TreeWithSiblings): MacroRuleTrees[] {
  // The macro's name may be two trees (`#name` in `quote!`) or a group (`[<..>]` in `paste!`), so the body's position
  // varies.
  const body = after.slice(2, 4).find(({ kind }) => kind === 'group');
  return startsWith(after, '!') ? rulesIn(body, false) : [];
}
