import { loadGrammar } from '../syntax/grammar.js';
import { groupBy } from '../workspace/collections.js';
import { type FileError, guarded } from '../workspace/errors.js';
import { type Cleanup, cleanUp } from './cleanup.js';
import type { Outcome } from './outcome.js';
import { outcomesOf } from './outcomes.js';
import { type Context, outOfReach } from './standing.js';
import { type LostSite, type Subject, surveyUnit } from './subjects.js';
import type { Selection } from './units.js';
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
  const refusals = new Map<Subject, string>();
  for (;;) {
    const errors: FileError[] = [];
    const outcomes = groups.flatMap(
      (group) =>
        guarded(
          group[0]?.place.scope.source.path ?? '',
          () => outcomesOf(group, context, { verdicts, refusals }),
          (error) => errors.push(error),
        ) ?? [],
    );
    const cleanups = cleanUp(outcomes);
    const blocked = cleanups.filter(({ source }) => !context.selection.editable.has(source.path));
    if (blocked.length === 0) return { outcomes, cleanups, errors };
    for (const { source, causes } of blocked)
      for (const { subject } of causes) refusals.set(subject, outOfReach(context, source));
  }
}
