import { rulesInForce } from '../plan/opt-out.js';
import type { Selection } from '../plan/selection.js';
import type { LostSite, Subject } from '../plan/subjects.js';
import { placeOf } from '../resolve/place.js';
import { itemAt } from '../syntax/outline.js';
import { groupBy } from '../workspace/collections.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from './cargo.js';
import type { SubjectIndex } from './subject-index.js';
import type { Build, Diagnostic } from './trial.js';

/** What one build says about each function, apart from errors. */
export class Observations {
  private readonly failedTargets: Set<string>;
  private readonly bySubject: Map<Subject | undefined, Diagnostic[]>;

  constructor(
    private readonly build: Build,
    index: SubjectIndex,
  ) {
    this.failedTargets = new Set(build.diagnostics.filter(({ isError }) => isError).map(({ target }) => target));
    this.bySubject = groupBy(build.diagnostics, ({ marks }) => index.at(marks[0]));
  }

  get hasErrors(): boolean {
    return this.failedTargets.size > 0;
  }

  isReached(subject: Subject): boolean {
    return this.build.reached.has(subject);
  }

  /** An error in a function can hide others in it. */
  isChecked(subject: Subject): boolean {
    return this.isReached(subject) && !this.bySubject.get(subject)?.some(({ isError }) => isError);
  }

  /** Lints run only on a crate without errors. */
  isLinted(subject: Subject): boolean {
    return this.build.reached.get(subject)?.some((target) => !this.failedTargets.has(target)) ?? false;
  }

  overcaptures(subject: Subject): Set<number> {
    return new Set(this.withCode(subject, OVERCAPTURE_LINT).flatMap(({ marks }) => marks[0]?.start ?? []));
  }

  hiddenLifetimes(subject: Subject): Map<number, number> {
    const entries = this.withCode(subject, HIDDEN_LIFETIME_LINT).flatMap(({ marks: [path], suggestion }) =>
      path ? [[path.start, suggestion.split("'_").length - 1 || 1] as const] : [],
    );
    return new Map(entries);
  }

  /** The sites that rustc's lint lists outside every function and possible site that we know of: those made by macros. */
  unseenSites(selection: Selection, lost: readonly LostSite[]): LostSite[] {
    const known = new Set(lost.map(({ unit, span }) => `${unit.scope.source.path}:${span.start}`));
    return this.withCode(undefined, OVERCAPTURE_LINT).flatMap(({ marks }) => {
      const mark = marks.find(({ file }) => selection.editable.has(file));
      const isKnown = marks.some(({ file, start }) => known.has(`${file}:${start}`));
      const unit = mark && !isKnown ? selection.unitOf(mark.file) : undefined;
      if (!mark || !unit) return [];
      known.add(`${mark.file}:${mark.start}`);
      const { tokens } = unit.scope.source;
      const token = tokens.at(mark.start);
      const isWanted = rulesInForce(unit, placeOf(unit.scope, token), itemAt(tokens, token)).has('overcapture');
      return isWanted ? [{ unit, span: mark, reason: 'rustc finds one in code that a macro generates' }] : [];
    });
  }

  private withCode(subject: Subject | undefined, lint: string): Diagnostic[] {
    return this.bySubject.get(subject)?.filter(({ code }) => code === lint) ?? [];
  }
}
