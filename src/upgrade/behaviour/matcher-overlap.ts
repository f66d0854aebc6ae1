// Decides whether two rules of a macro can compete for the same input. Each matcher becomes a small automaton over token
// trees, and the two are run side by side. A fragment such as `$t:ty` is modelled loosely, as the trees that can start it
// and those that can continue it, so the answer errs towards yes.
import type { MatcherPart } from '../../syntax/expressions/matchers.js';
import type { TokenTree } from '../../syntax/expressions/trees.js';

/** A point in a matcher. */
export interface MatchState {
  transitions: Transition[];
  /** The states that are reached from it without taking any input. */
  shortcuts: MatchState[];
  isFinal: boolean;
}

/** Takes one token tree, which is known by its text or its opening delimiter. */
export interface Transition {
  accepts: (text: string) => boolean;
  target: MatchState;
  /** The one text that it accepts, if the matcher spells it out. */
  text?: string;
  /** The matcher for the inside of a group. Without one, a group may hold anything. */
  inside?: MatchState;
  /** The fragment that it starts. */
  fragment?: Fragment;
  /** The kind of fragment that it continues. rustc's parser reads that without asking the matcher. */
  insideFragment?: string;
}

/** A `$name:specifier` in a matcher. */
export interface Fragment {
  specifier: TokenTree;
  /** The state after an operand, where the fragment may end or go on. */
  afterOperand: MatchState;
  /** The state after the whole fragment. */
  end: MatchState;
}

const WORD = String.raw`[\p{L}_$][\p{L}\p{N}_#]*`;
const LITERAL = String.raw`\d.*|[bcr#]*".*|b?'.*'|true|false`;
const oneOf = (pattern: string): ((text: string) => boolean) => {
  const expression = new RegExp(`^(?:${pattern})$`, 'su');
  return (text) => expression.test(text);
};
const noneOf = (pattern: string): ((text: string) => boolean) => oneOf(`(?!(?:${pattern})$).*`);
const anything = (): boolean => true;

const NEVER_STARTS_EXPRESSION =
  '_|const|let|as|else|enum|extern|fn|impl|in|mod|mut|pub|ref|struct|trait|type|use|where';

/** After one of these, a fragment goes on with an operator, so neither `_` nor `const` can come next. */
const endsOperand = oneOf(
  `(?!(?:as|break|const|else|for|if|in|let|match|mut|pub|raw|return|while)$)${WORD}|${LITERAL}`,
);

type FragmentShape = [starts: Transition['accepts'], continues?: Transition['accepts']];

const EXPRESSION: FragmentShape = [
  oneOf(`(?!(?:${NEVER_STARTS_EXPRESSION})$)${WORD}|${LITERAL}|'.*|[-([{!*&|<#.]+=?|::`),
  noneOf('[,;:@]|=>'),
];
const PATTERN: FragmentShape = [oneOf(`(?!const$)${WORD}|${LITERAL}|[-([&<.]+=?|::`), noneOf('[,;:=|]|=>|if|in')];
const PATH: FragmentShape = [
  oneOf(`(?!(?:_|const)$)${WORD}|::`),
  oneOf(`(?!(?:as|where)$)${WORD}|::|[<>]+|'.*|[(&]|->`),
];

/** What each fragment matches up to edition 2021, and `pat` up to 2018. */
const FRAGMENTS: Partial<Record<string, FragmentShape>> = {
  ident: [oneOf(`(?!_$)${WORD}`)],
  lifetime: [oneOf(`'${WORD}`)],
  literal: [oneOf(`${LITERAL}|-`), oneOf(String.raw`\d.*|\.`)],
  block: [oneOf('[{]')],
  tt: [anything],
  expr: EXPRESSION,
  expr_2021: EXPRESSION,
  pat: PATTERN,
  pat_param: PATTERN,
  path: PATH,
  meta: [PATH[0], noneOf('[,;]|=>')],
  ty: [oneOf(`(?!const$)${WORD}|[([!*&<]+|::`), noneOf('[,;:=|{]|=>|as|where')],
  stmt: [noneOf('[,;:@=]|=>'), noneOf('[,;]|=>')],
  item: [oneOf(`(?!_$)${WORD}|#|::`), anything],
  vis: [oneOf('pub'), oneOf('[(]')],
};

/** One text for each kind of tree that the fragments tell apart. */
const SAMPLES = ['x', '_', 'const', 'pub', '0', "'a", '(', '[', '{', '-', '&', '|', '#', '::', '<', '.', '=', '+'];

const newState = (isFinal = false): MatchState => ({ transitions: [], shortcuts: [], isFinal });

function repeatAnything(end: MatchState): MatchState {
  const state = newState();
  state.transitions.push({ accepts: anything, target: state });
  state.shortcuts.push(end);
  return state;
}

const ANY_CONTENTS = repeatAnything(newState(true));

function spelled(text: string, target: MatchState, inside?: MatchState): MatchState {
  return {
    ...newState(),
    transitions: [{ accepts: (other) => other === text, text, target, ...(inside && { inside }) }],
  };
}

function fragmentBefore(specifier: TokenTree, end: MatchState): MatchState {
  const [starts, continues] = FRAGMENTS[specifier.text] ?? [anything, anything];
  const afterOperand = { ...newState(), shortcuts: [end] };
  const afterOperator = { ...newState(), shortcuts: [end] };
  const taking = (accepts: Transition['accepts'], details: Partial<Transition>): Transition[] => [
    { ...details, accepts: (text) => accepts(text) && endsOperand(text), target: afterOperand },
    { ...details, accepts: (text) => accepts(text) && !endsOperand(text), target: afterOperator },
  ];
  if (continues) {
    const details = { insideFragment: specifier.text };
    afterOperator.transitions = taking(continues, details);
    afterOperand.transitions = taking((text) => continues(text) && text !== '_' && text !== 'const', details);
  }
  const transitions = taking(starts, { fragment: { specifier, afterOperand, end } });
  return { transitions, shortcuts: specifier.text === 'vis' ? [end] : [], isFinal: false };
}

function partBefore(part: MatcherPart, end: MatchState): MatchState {
  if (part.kind === 'token') return spelled(part.text, end);
  if (part.kind === 'group') return spelled(part.delimiter, end, automatonOf(part.parts));
  if (part.kind === 'fragment') return fragmentBefore(part.specifier, end);
  if (part.kind === 'unknown') return repeatAnything(end);
  const afterRound = { ...newState(), shortcuts: [end] };
  const round = automatonOf(part.parts, afterRound);
  if (part.operator !== '?') afterRound.shortcuts.push(part.separator ? spelled(part.separator, round) : round);
  return { ...newState(), shortcuts: part.operator === '+' ? [round] : [round, end] };
}

/** The first state of a matcher. */
export function automatonOf(parts: readonly MatcherPart[], end = newState(true)): MatchState {
  return parts.reduceRight((next, part) => partBefore(part, next), end);
}

function withShortcuts(state: MatchState): MatchState[] {
  const reached = new Set([state]);
  for (const { shortcuts } of reached) for (const next of shortcuts) reached.add(next);
  return [...reached];
}

/** The ways in which a matcher can take its next tree. */
export function transitionsFrom(state: MatchState): Transition[] {
  return withShortcuts(state).flatMap(({ transitions }) => transitions);
}

/** Every state of a matcher, those inside its groups included. */
export function statesOf(first: MatchState): MatchState[] {
  const reached = new Set([first]);
  for (const state of reached)
    for (const { target, inside } of transitionsFrom(state)) reached.add(target).add(inside ?? target);
  return [...reached];
}

/** The pairs of points in one matcher that an input can be at together, as after the comma in `$(a),* , b`. */
export function simultaneousStatesOf(first: MatchState): (readonly [MatchState, MatchState])[] {
  const pairs = statesOf(first).map((state) => [state, state] as const);
  const add = (ours: MatchState | undefined, theirs: MatchState | undefined): void => {
    if (ours && theirs && !pairs.some((pair) => pair[0] === ours && pair[1] === theirs)) pairs.push([ours, theirs]);
  };
  for (const [ours, theirs] of pairs) {
    // rustc follows several ways only over spelled tokens. With a fragment among them, it reports an ambiguity.
    for (const one of transitionsFrom(ours).filter(({ text }) => text !== undefined)) {
      for (const other of transitionsFrom(theirs).filter((other) => other !== one && other.text === one.text)) {
        add(one.target, other.target);
        add(one.inside, other.inside);
      }
    }
  }
  return pairs;
}

/** Called for each pair of states that one input can lead two matchers to. */
type PairVisitor = (ours: MatchState, theirs: MatchState) => void;

/** Whether two transitions accept some tree, leaving aside what is inside a group. */
export function canStartAlike(ours: Transition, theirs: Transition): boolean {
  const text = ours.text ?? theirs.text;
  return (text === undefined ? SAMPLES : [text]).some((one) => ours.accepts(one) && theirs.accepts(one));
}

function canTakeSameTree(ours: Transition, theirs: Transition, visit: PairVisitor): boolean {
  if (!canStartAlike(ours, theirs)) return false;
  if (!ours.inside && !theirs.inside) return true;
  return canMatchSameInput(ours.inside ?? ANY_CONTENTS, theirs.inside ?? ANY_CONTENTS, visit);
}

/** Whether some input takes both matchers from these states to their ends. */
export function canMatchSameInput(ours: MatchState, theirs: MatchState, visit: PairVisitor = () => undefined): boolean {
  const seen = new Map([[ours, new Set([theirs])]]);
  const pairs = [[ours, theirs] as const];
  for (const [our, their] of pairs) {
    visit(our, their);
    const theirTransitions = transitionsFrom(their);
    for (const one of transitionsFrom(our)) {
      for (const other of theirTransitions) {
        const partners = seen.get(one.target) ?? new Set();
        if (!canTakeSameTree(one, other, visit) || partners.has(other.target)) continue;
        seen.set(one.target, partners.add(other.target));
        pairs.push([one.target, other.target]);
      }
    }
  }
  return pairs.some((pair) => pair.every((state) => withShortcuts(state).some(({ isFinal }) => isFinal)));
}
