import type { Draft } from '../plan/draft.js';
import { editsOf, type Outcome, patchedSites } from '../plan/outcome.js';
import type { Selection } from '../plan/selection.js';
import type { Subject } from '../plan/subjects.js';
import { itemAt } from '../syntax/outline.js';
import { FILE_GROUP } from '../syntax/tokens.js';
import { firstFound, groupBy } from '../workspace/collections.js';
import type { SubjectIndex } from './subject-index.js';
import type { Diagnostic } from './trial.js';
import type { Mark } from './tried-file.js';

/** Whether a patch gives up a promise to callers. */
export function isRisky(outcome: Outcome): boolean {
  return (
    outcome.kind === 'breaking' ||
    patchedSites(outcome).some(({ decision }) => decision.proposals.some(({ risk }) => risk !== undefined))
  );
}

/** Finds the patches that may have caused a diagnostic. */
export class Blame {
  private readonly patched: Map<Subject, Outcome>;
  private readonly byName: Map<string, Outcome[]>;

  constructor(
    private readonly drafted: Draft,
    private readonly index: SubjectIndex,
    private readonly selection: Selection,
  ) {
    this.patched = new Map(
      drafted.outcomes.filter((outcome) => editsOf(outcome).length > 0).map((outcome) => [outcome.subject, outcome]),
    );
    this.byName = groupBy(this.patched.values(), ({ subject }) => subject.item.name);
  }

  /** The patched function that the diagnostic is in. */
  owner({ marks }: Diagnostic): Outcome | undefined {
    const subject = marks
      .slice(0, 2)
      .map((mark) => this.index.at(mark))
      .find(Boolean);
    return subject && this.patched.get(subject);
  }

  /** The likeliest causes, from the nearest evidence that there is. With `isThorough`, every patch if there is none. */
  suspects(diagnostic: Diagnostic, isThorough: boolean): Outcome[] {
    const { marks } = diagnostic;
    const owner = this.owner(diagnostic);
    const all = [...this.patched.values()];
    const named = (names: Iterable<string>): Outcome[] =>
      [...new Set(names)].flatMap((name) => this.byName.get(name) ?? []);
    const pointedAt = named(marks.flatMap(({ text }) => text.match(/[\p{L}\p{N}_]+/gu) ?? []));
    const calledNearby = (): Outcome[] => named(this.namesAround(marks[0]));
    return firstFound([
      (): Outcome[] => pointedAt.filter(isRisky),
      (): Outcome[] => calledNearby().filter(isRisky),
      (): Outcome[] => (owner ? [owner] : []),
      (): Outcome[] => (diagnostic.isError ? pointedAt : []),
      (): Outcome[] => (diagnostic.isError ? calledNearby() : []),
      (): Outcome[] =>
        this.drafted.cleanups
          .filter(({ source }) => source.path === marks[0]?.file)
          .flatMap(({ causes }) => [...causes]),
      (): Outcome[] => (isThorough ? all.filter(isRisky) : []),
      (): Outcome[] =>
        isThorough
          ? all.filter((outcome) =>
              patchedSites(outcome).some(({ decision }) => decision.drop.some(({ role }) => role === 'captures')),
            )
          : [],
      (): Outcome[] => (isThorough ? all : []),
    ]);
  }

  /** The names in the function around a place. */
  private namesAround(mark: Mark | undefined): Set<string> {
    const tokens = mark && this.selection.unitOf(mark.file)?.scope.source.tokens;
    if (!mark || !tokens) return new Set();
    for (let at = tokens.at(mark.start); at !== FILE_GROUP; at = tokens.group(at)) {
      const item = itemAt(tokens, at);
      if (item?.kind === 'fn') return tokens.names(item.keyword + 2, item.last);
    }
    return new Set();
  }
}
