import type { CallForm } from '../rules/targets.js';
import { loadGrammar } from '../syntax/grammar.js';
import { groupBy } from '../workspace/collections.js';
import { type FileError, guarded } from '../workspace/errors.js';
import { type Cleanup, cleanUp } from './cleanup.js';
import { recordDemandingCalls } from './demanding-calls.js';
import type { Outcome } from './outcome.js';
import { outcomesOf } from './outcomes.js';
import type { Selection } from './selection.js';
import { type Context, outOfReach } from './standing.js';
import { type LostSite, type Subject, surveyUnit } from './subjects.js';
import type { Verdict } from './verdict.js';

/** The sites of a run, before any decision. */
export interface Inventory {
  subjects: Subject[];
  lost: LostSite[];
  siteCount: number;
  errors: FileError[];
}

/** A plan in the making. The compiler's verdicts change it by drafting again, so it is always consistent. */
export interface Draft {
  outcomes: Outcome[];
  cleanups: Cleanup[];
  errors: FileError[];
}

export async function takeInventory({ units }: Selection): Promise<Inventory> {
  if (units.length > 0) await loadGrammar();
  const errors: FileError[] = [];
  const files = groupBy(units, ({ scope }) => scope.source.path);
  const surveys = [...files].flatMap(
    ([file, own]) =>
      guarded(
        file,
        () => own.map(surveyUnit),
        (error) => errors.push(error),
      ) ?? [],
  );
  const siteCount = surveys.reduce((total, survey) => total + survey.siteCount, 0);
  return {
    subjects: surveys.flatMap(({ subjects }) => subjects),
    lost: surveys.flatMap(({ lost }) => lost),
    siteCount,
    errors,
  };
}

export function draft(
  subjects: readonly Subject[],
  context: Context,
  verdicts: ReadonlyMap<Subject, Verdict> = new Map(),
): Draft {
  const groups = [...groupBy(subjects, ({ container, item }) => container ?? item).values()];
  const rulings = { verdicts, refusals: new Map<Subject, string>(), calls: new Map<string, Set<CallForm>>() };
  const errors: FileError[] = [];
  const report = (error: FileError): number => errors.push(error);
  const byGroup = new Map<Subject[], Outcome[]>();
  // One function's patch can bear on another's; only the groups that it bears on are decided again.
  for (let stale = groups; ;) {
    for (const group of stale) {
      const file = group[0]?.place.scope.source.path ?? '';
      byGroup.set(group, guarded(file, () => outcomesOf(group, context, rulings), report) ?? []);
    }
    const outcomes = [...byGroup.values()].flat();
    const called = recordDemandingCalls(outcomes, rulings.calls);
    stale = groups.filter((group) => group.some(({ item }) => called.has(item.name)));
    if (stale.length > 0) continue;
    const cleanups = cleanUp(outcomes);
    const blocked = cleanups.filter(({ source }) => !context.selection.editable.has(source.path));
    if (blocked.length === 0) return { outcomes, cleanups, errors };
    for (const { source, causes } of blocked) {
      for (const { subject } of causes) rulings.refusals.set(subject, outOfReach(context, source));
    }
    stale = groups.filter((group) => group.some((subject) => rulings.refusals.has(subject)));
  }
}
