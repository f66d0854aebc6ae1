// The loop's state, and the pure steps from one state to the next. Nothing here runs a build.
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { groupBy, unique } from '../../support/collections.js';
import type { Attribution } from './attribution.js';
import type { Baseline } from './baseline.js';
import type { Decisions } from './strategy.js';

/** The suspects of one diagnostic are split into at most this many batches for retrying. Each batch costs a build. */
const MAX_RETRY_BUILDS = 6;

/** A record of one subject's retreat. It holds the earlier decisions, so that the retreat can be undone. */
interface RetreatRecord<Subject, Decision> {
  subject: Subject;
  replaced: Decisions<Subject, Decision>;
}

/** The retreats that one diagnostic has caused so far. */
interface RetreatHistory<Subject, Decision> {
  /** The ids of the units in which the diagnostic was reported. */
  units: readonly string[];
  /** One entry for each build that reported the diagnostic: the retreats made after that build. */
  rounds: readonly (readonly RetreatRecord<Subject, Decision>[])[];
}

/** Everything that the build-and-retreat loop remembers from one build to the next. */
export interface LoopState<Subject, Decision> {
  decisions: Decisions<Subject, Decision>;
  baseline: Baseline;
  /** The retreats that each diagnostic has caused, by `Baseline.keyOf`. */
  blames: ReadonlyMap<string, RetreatHistory<Subject, Decision>>;
  /** The subjects that are being retried in this build. */
  retrying: ReadonlySet<Subject>;
  /** The subjects that have had their retry. No subject is retried twice, so the loop ends. */
  retried: ReadonlySet<Subject>;
}

export function initialState<S, D>(decisions: Decisions<S, D>, baseline: Baseline): LoopState<S, D> {
  return { decisions, baseline, blames: new Map(), retrying: new Set(), retried: new Set() };
}

export function withDecisions<S, D>(state: LoopState<S, D>, changes: Iterable<readonly [S, D]>): LoopState<S, D> {
  return { ...state, decisions: new Map([...state.decisions, ...changes]) };
}

/**
 * The subjects to suspect first during a retry. The previous build was clean, so a retried subject must be the cause:
 * most likely a subject that was blamed for the same diagnostic before.
 */
export function preferredSuspects<S, D>({ blames, retrying }: LoopState<S, D>, key: string): ReadonlySet<S>[] {
  const blamed = blames.get(key)?.rounds.flat() ?? [];
  return [new Set(blamed.map(({ subject }) => subject).filter((subject) => retrying.has(subject))), retrying];
}

function undone<S, D>(state: LoopState<S, D>, retreats: readonly RetreatRecord<S, D>[]): LoopState<S, D> {
  // Undo in reverse order, so that a subject that retreated several times ends up with its earliest decision.
  return withDecisions(
    state,
    retreats.toReversed().flatMap(({ replaced }) => [...replaced]),
  );
}

/** Moves diagnostics into the baseline, and undoes every retreat that they caused. */
function asPreexisting<S, D>(state: LoopState<S, D>, keys: readonly string[]): LoopState<S, D> {
  const retreats = keys.flatMap((key) => state.blames.get(key)?.rounds.flat() ?? []);
  const blames = new Map([...state.blames].filter(([key]) => !keys.includes(key)));
  return { ...undone(state, retreats), blames, baseline: state.baseline.with(keys) };
}

/**
 * Undoes the retreats that only hid a diagnostic instead of fixing it. Undefined if there are none.
 *
 * Our fix for crate `a` can uncover a pre-existing error in crate `b`, which depends on `a`. Withdrawing the fix makes
 * the error disappear, but only because `b` is no longer built.
 */
export function restoreMasked<S, D>(state: LoopState<S, D>, build: Build): LoopState<S, D> | undefined {
  const isNeverBuilt = (unit: string): boolean => !state.baseline.build.units.has(unit) && !build.units.has(unit);
  const masked = [...state.blames].filter(([, { units }]) => units.every(isNeverBuilt)).map(([key]) => key);
  return masked.length > 0 ? asPreexisting(state, masked) : undefined;
}

/** Makes every suspect retreat once. Undefined if there are no new diagnostics. */
export function retreatFrom<S, D>(
  state: LoopState<S, D>,
  attributions: readonly Attribution<S>[],
  retreat: (subject: S, diagnostics: readonly Diagnostic[]) => Decisions<S, D>,
): LoopState<S, D> | undefined {
  if (attributions.length === 0) return undefined;
  const explained = attributions.filter(({ suspects }) => suspects.length > 0);
  // A diagnostic with no suspect may be a knock-on effect of another, so it joins the baseline only when no diagnostic
  // has a suspect.
  if (explained.length === 0) return asPreexisting(state, unique(attributions.map(({ key }) => key)));

  const charges = explained.flatMap(({ diagnostic, suspects }) => suspects.map((subject) => ({ subject, diagnostic })));
  const changes: [S, D][] = [];
  const retreats = new Map<S, RetreatRecord<S, D>>();
  for (const [subject, own] of groupBy(charges, (charge) => charge.subject)) {
    const changed = retreat(
      subject,
      own.map(({ diagnostic }) => diagnostic),
    );
    changes.push(...changed);
    const replaced = new Map([...changed.keys()].map((one) => [one, state.decisions.get(one) as D]));
    retreats.set(subject, { subject, replaced });
  }

  const blames = new Map(state.blames);
  for (const [key, own] of groupBy(explained, (attribution) => attribution.key)) {
    const { units = [], rounds = [] } = blames.get(key) ?? {};
    const round = unique(own.flatMap(({ suspects }) => suspects)).flatMap((subject) => retreats.get(subject) ?? []);
    blames.set(key, { units: [...units, ...own.map(({ diagnostic }) => diagnostic.unit)], rounds: [...rounds, round] });
  }
  return { ...withDecisions(state, changes), blames };
}

/**
 * After a clean build, undoes a batch of the retreats that may have been needless. Undefined if none is left to retry.
 */
export function retry<S, D>(state: LoopState<S, D>): LoopState<S, D> | undefined {
  const blames = [...state.blames.values()];
  // If a diagnostic went away after a single subject retreated, that retreat was needed and is not retried.
  const proven = new Set(blames.flatMap(({ rounds }) => (rounds.at(-1)?.length === 1 ? (rounds.at(-1) ?? []) : [])));
  const batch = blames.flatMap(({ rounds }) => {
    const bySubject = [...groupBy(rounds.flat(), ({ subject }) => subject)];
    const guesses = bySubject.filter(([, own]) => !own.some((retreat) => proven.has(retreat)));
    const first = guesses.findIndex(([subject]) => !state.retried.has(subject));
    return guesses
      .filter(
        ([subject], index) => index % MAX_RETRY_BUILDS === first % MAX_RETRY_BUILDS && !state.retried.has(subject),
      )
      .flatMap(([, own]) => own);
  });
  if (batch.length === 0) return undefined;
  const retrying = new Set(batch.map(({ subject }) => subject));
  return { ...undone(state, batch), retrying, retried: new Set([...state.retried, ...retrying]) };
}
