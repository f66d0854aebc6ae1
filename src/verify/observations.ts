import type { PlanContext } from '../plan/context.js';
import { enclosureOf } from '../resolve/enclosure.js';
import { groupBy } from '../support/collections.js';
import { optOutOf, optOutsAt } from '../scan/opt-out.js';
import { chosenCaptureRules } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { UnreadableSite } from '../scan/scan.js';
import { itemAt } from '../syntax/items/outline.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from '../toolchain/messages.js';
import type { FunctionIndex } from './function-index.js';
import type { Build, Diagnostic } from './trial.js';

/** What one build says about each function, apart from errors. */
export class Observations {
  private readonly failedTargets: Set<string>;
  private readonly byFunction: Map<RpitFunction | undefined, Diagnostic[]>;

  constructor(
    private readonly build: Build,
    index: FunctionIndex,
  ) {
    this.failedTargets = new Set(build.diagnostics.filter(({ isError }) => isError).map(({ target }) => target));
    this.byFunction = groupBy(build.diagnostics, ({ marks }) => index.at(marks[0]));
  }

  get hasErrors(): boolean {
    return this.failedTargets.size > 0;
  }

  isReached(fn: RpitFunction): boolean {
    return this.build.reached.has(fn);
  }

  /** An error in a function can hide others in it. */
  isChecked(fn: RpitFunction): boolean {
    return this.isReached(fn) && !this.byFunction.get(fn)?.some(({ isError }) => isError);
  }

  /** Lints run only on a crate without errors. */
  isLinted(fn: RpitFunction): boolean {
    return this.build.reached.get(fn)?.some((target) => !this.failedTargets.has(target)) ?? false;
  }

  overcaptures(fn: RpitFunction): Set<number> {
    return new Set(this.withCode(fn, OVERCAPTURE_LINT).flatMap(({ marks }) => marks[0]?.start ?? []));
  }

  hiddenLifetimes(fn: RpitFunction): Map<number, number> {
    const entries = this.withCode(fn, HIDDEN_LIFETIME_LINT).flatMap(({ marks: [path], suggestion }) =>
      path ? [[path.start, suggestion.split("'_").length - 1 || 1] as const] : [],
    );
    return new Map(entries);
  }

  /** The sites that rustc's lint lists outside every function and possible site that we know of: those made by macros. */
  unseenSites({ selection, unreadable, options }: PlanContext): UnreadableSite[] {
    const known = new Set(unreadable.map(({ scanned, span }) => `${scanned.scope.source.path}:${span.start}`));
    return this.withCode(undefined, OVERCAPTURE_LINT).flatMap(({ marks }) => {
      const mark = marks.find(({ file }) => selection.editable.has(file));
      const isKnown = marks.some(({ file, start }) => known.has(`${file}:${start}`));
      const scanned = mark && !isKnown ? selection.scannedSourceOf(mark.file) : undefined;
      if (!mark || !scanned) return [];
      known.add(`${mark.file}:${mark.start}`);
      const { tokens } = scanned.scope.source;
      const token = tokens.at(mark.start);
      const isWanted =
        chosenCaptureRules(options).includes('overcapture') &&
        !optOutOf(optOutsAt(scanned, enclosureOf(scanned.scope, token), itemAt(tokens, token), options), 'overcapture');
      return isWanted ? [{ scanned, span: mark, reason: 'rustc finds one in code that a macro generates' }] : [];
    });
  }

  private withCode(fn: RpitFunction | undefined, lint: string): Diagnostic[] {
    return this.byFunction.get(fn)?.filter(({ code }) => code === lint) ?? [];
  }
}
