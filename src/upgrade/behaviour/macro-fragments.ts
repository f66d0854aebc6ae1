// Two fragments match more on a newer edition: `pat` takes `A | B` from 2021, and `expr` takes `_` and `const { .. }`
// from 2024. That changes a macro only if such input used to go to another of its rules.
// https://doc.rust-lang.org/edition-guide/rust-2024/macro-fragment-specifiers.html
import { readMatcher, rulesAt } from '../../syntax/expressions/matchers.js';
import { type TokenTree, treesNamed } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import {
  automatonOf,
  canMatchSameInput,
  canStartAlike,
  type Fragment,
  type MatchState,
  simultaneousStatesOf,
  statesOf,
  type Transition,
  transitionsFrom,
} from './matcher-overlap.js';

/**
 * Which part of the macro used to get the input that a fragment now takes: a later rule, or another part of its own
 * rule.
 */
export type CompetingRule = 'later-rule' | 'same-rule';

/** The `expr` or `pat` of a matcher. */
export interface FragmentUse {
  specifier: TokenTree;
  /** The `macro_rules` keyword of its macro. */
  definition: TokenTree;
  competitor: CompetingRule | undefined;
}

/** How a fragment grows on the new edition. */
interface FragmentChange {
  name: string;
  /** The fragments that can take new input at a state. */
  growingAt: (state: MatchState, fragments: readonly Fragment[]) => Fragment[];
  /** Whether a transition in the fragment's own rule accepts the new input too. */
  clashesWith: (transition: Transition) => boolean;
  /** Whether a later rule that is at `theirs` would lose input to the fragment. */
  takesFrom: (theirs: MatchState, fragment: Fragment) => boolean;
}

/** These would continue an expression, and a syntax error in a fragment ends the whole call. */
const AFTER_OPERAND = /^(?!=>)([-+*/%^&|<>=.?([]|!=|as$)/;

/**
 * Whether our rule would hand rustc's parser some input that their rule reads in another way. That is a syntax error,
 * or a further `_` or `const` that an `expr` now takes.
 */
function mayParseTheirInput(ours: MatchState, theirs: MatchState): boolean {
  return transitionsFrom(ours).some((one) => {
    const specifier = one.fragment?.specifier.text;
    if (specifier === undefined || /^(tt|ident|lifetime)$/.test(specifier)) return false;
    return transitionsFrom(theirs)
      .filter((other) => (other.fragment?.specifier.text ?? other.insideFragment) !== specifier)
      .some((other) => canStartAlike(one, other) || (specifier === 'expr' && EXPR.clashesWith(other)));
  });
}

/** Whether a later rule loses its input once `expr` has read an operand, and the later rule has come to `theirs`. */
function losesInputAfterOperand(theirs: MatchState, { afterOperand }: Fragment): boolean {
  const mayBreakExpression = ({ text, fragment, accepts }: Transition): boolean =>
    text === undefined ? fragment !== undefined && (accepts('+') || accepts('(')) : AFTER_OPERAND.test(text);
  const reached: [MatchState, MatchState][] = [];
  return (
    transitionsFrom(theirs).some(mayBreakExpression) ||
    canMatchSameInput(afterOperand, theirs, (...pair) => reached.push(pair)) ||
    reached.some((pair) => mayParseTheirInput(...pair))
  );
}

function takesUnderscore({ accepts, target }: Transition, fragment: Fragment): boolean {
  return accepts('_') && losesInputAfterOperand(target, fragment);
}

function takesConst({ accepts, target, text, insideFragment }: Transition, fragment: Fragment): boolean {
  if (!accepts('const')) return false;
  const following = transitionsFrom(target);
  if (following.some((next) => next.accepts('{') && losesInputAfterOperand(next.target, fragment))) return true;
  // `expr` commits to any input that starts with `const`, so `const N: u8 = 1;` no longer reaches a later rule either.
  if (text !== undefined)
    return (
      following.length === 0 || following.some((next) => next.text !== '{' && next.fragment?.specifier.text !== 'block')
    );
  return !insideFragment?.startsWith('expr') && following.some((next) => next.accepts('x') || next.accepts('fn'));
}

const EXPR: FragmentChange = {
  name: 'expr',
  growingAt: (state) => transitionsFrom(state).flatMap(({ fragment }) => fragment ?? []),
  clashesWith: ({ accepts }) => accepts('_') || accepts('const'),
  takesFrom: (theirs, fragment) =>
    transitionsFrom(theirs).some((one) => takesUnderscore(one, fragment) || takesConst(one, fragment)),
};

const PAT: FragmentChange = {
  name: 'pat',
  growingAt: (state, fragments) => fragments.filter(({ end }) => state.shortcuts.includes(end)),
  clashesWith: ({ text }) => text === '|',
  takesFrom: (theirs) => transitionsFrom(theirs).some(({ accepts }) => accepts('|')),
};

function usesInRule(
  rule: MatchState,
  laterRules: readonly MatchState[],
  growth: FragmentChange,
): Omit<FragmentUse, 'definition'>[] {
  const fragments = statesOf(rule)
    .flatMap((state) => transitionsFrom(state).flatMap(({ fragment }) => fragment ?? []))
    .filter(({ specifier }) => specifier.text === growth.name);
  if (fragments.length === 0) return [];
  const competitors = new Map<Fragment, CompetingRule | undefined>(fragments.map((fragment) => [fragment, undefined]));
  const growingAt = (state: MatchState): Fragment[] =>
    growth.growingAt(state, fragments).filter((fragment) => competitors.has(fragment));

  for (const [ours, theirs] of simultaneousStatesOf(rule)) {
    if (transitionsFrom(theirs).some((one) => one.insideFragment === undefined && growth.clashesWith(one)))
      for (const fragment of growingAt(ours)) competitors.set(fragment, 'same-rule');
  }
  for (const later of laterRules) {
    canMatchSameInput(rule, later, (ours, theirs) => {
      for (const fragment of growingAt(ours))
        if (!competitors.get(fragment) && growth.takesFrom(theirs, fragment)) competitors.set(fragment, 'later-rule');
    });
  }
  return [...competitors].map(([{ specifier }, competitor]) => ({ specifier, competitor }));
}

/** Every `expr` or every `pat` in the matchers of a source's macros, in the order of the text. */
export function fragmentUsesIn({ tokens }: Source, name: 'expr' | 'pat'): FragmentUse[] {
  const uses = treesNamed(tokens, 'macro_rules').flatMap((keyword) => {
    const rules = rulesAt(keyword).map((rule) => ({ ...rule, start: automatonOf(readMatcher(rule.matcher)) }));
    return rules.flatMap(({ start, isRepeated }, index) => {
      const later = rules.slice(isRepeated ? index : index + 1).map((rule) => rule.start);
      return usesInRule(start, later, name === 'expr' ? EXPR : PAT).map((use) => ({
        ...use,
        definition: keyword.tree,
      }));
    });
  });
  return uses.sort((a, b) => a.specifier.start - b.specifier.start);
}
