// Turns the comparisons of single functions into what the run reports: patches, manual findings and skips.
import type { LifetimesByImplTrait } from '../rules/captures/policy.js';
import { optOutOf, optOutsAt } from '../scan/opt-out.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import { type Skip, skipAt, type SkipReason } from '../scan/skips.js';
import { unique } from '../support/collections.js';
import { type FileError, guarded } from '../support/errors.js';
import { compareFunctions, type FunctionComparison } from './borrows/compare.js';
import { type ManualWideningFinding, manualWidening, manualWideningInTrait, resultSpan } from './manual-widening.js';
import { conditionsOf } from './matching/identity.js';

/** What a run learns from an earlier revision. */
export interface RevisionComparison {
  /**
   * For the rule `widened-capture`: the lifetimes that each `impl Trait` of a function may capture without borrowing
   * more than it did at the revision.
   */
  earlier: Map<RpitFunction, LifetimesByImplTrait>;
  widenings: ManualWideningFinding[];
  skips: Skip[];
  notes: string[];
  errors: FileError[];
}

function outcomeText({ unrestorable, earlier, capturesMore }: FunctionComparison): string {
  return JSON.stringify([unrestorable?.cause, capturesMore && earlier?.map((positions) => [...(positions ?? [])])]);
}

/** Compares a function with each of its earlier versions. There are several where `cfg` or a macro chose among them. */
function compareWithAll(earlier: readonly RpitFunction[], fn: RpitFunction): FunctionComparison {
  const all = earlier.map((old) => compareFunctions(old, fn));
  const worst =
    all.find(({ unrestorable }) => unrestorable) ??
    all.find(({ capturesMore }) => capturesMore) ??
    all.find(({ doubt }) => doubt) ??
    all[0];
  // If one function without a `cfg` replaces several that had one, it must suit the callers of each, so the worst
  // outcome counts.
  const replacesAll = conditionsOf(fn).length === 0 && earlier.every((old) => conditionsOf(old).length > 0);
  if (worst && (replacesAll || unique(all.map(outcomeText)).length === 1)) return worst;
  return { capturesMore: false, doubt: 'several functions had its path, and they borrowed differently' };
}

export class ComparisonRecorder {
  readonly comparison: RevisionComparison = { earlier: new Map(), widenings: [], skips: [], notes: [], errors: [] };
  private readonly recorded = new Map<RpitFunction, FunctionComparison | undefined>();
  comparedCount = 0;

  constructor(
    private readonly selection: Selection,
    private readonly options: SourceOptions,
  ) {}

  isEditable(file: string): boolean {
    return this.selection.editable.has(file);
  }

  readonly report = (error: FileError): void => {
    this.comparison.errors.push(error);
  };

  /**
   * Compares a function with its earlier versions, and returns whether a patch should narrow its captures. For a
   * private function only patches are reported, and no manual findings or skips, because building the crate checks all
   * of its callers.
   */
  record(fn: RpitFunction, earlier: readonly RpitFunction[], visibility: 'public' | 'private'): boolean {
    const file = fn.enclosure.scope.source.path;
    if (this.recorded.has(fn) || !this.isEditable(file)) return false;

    const result = guarded(file, () => compareWithAll(earlier, fn), this.report);
    this.recorded.set(fn, result);
    if (!result) return false;
    if (result.doubt === undefined) this.comparedCount++;
    if (result.earlier) this.comparison.earlier.set(fn, result.earlier);
    if (visibility === 'public') {
      if (result.unrestorable) this.addWidening(fn, manualWidening(fn, result.unrestorable));
      if (result.doubt !== undefined) this.skip(fn, 'not-compared', result.doubt);
    }
    return result.capturesMore;
  }

  hasWidened(fn: RpitFunction): boolean {
    const result = this.recorded.get(fn);
    return result !== undefined && (result.capturesMore || result.unrestorable !== undefined);
  }

  /** Whether a function will borrow no more than `earlier` once the run's patches are applied. */
  canRestore(fn: RpitFunction, earlier: readonly RpitFunction[]): boolean {
    const { unrestorable, capturesMore } = this.recorded.get(fn) ?? compareWithAll(earlier, fn);
    const isPatched = this.comparison.earlier.has(fn) && !optOutOf(fn.optOuts, 'widened-capture');
    return !unrestorable && (!capturesMore || isPatched);
  }

  /** Turns the patch of a trait's method, or of one of its impls, into a manual finding. */
  withdraw(fn: RpitFunction): void {
    // The planner already skips a function that is opted out, and counts it.
    if (optOutOf(fn.optOuts, 'widened-capture')) return;
    if (this.comparison.earlier.delete(fn) && this.hasWidened(fn)) this.addWidening(fn, manualWideningInTrait(fn));
  }

  /** Counts something that could not be compared. */
  notCompared(place: Pick<Skip, 'file' | 'site'>, detail: string): void {
    if (this.isEditable(place.file))
      this.comparison.skips.push({ ...place, reason: 'not-compared', detail, changesMeaning: false });
  }

  private addWidening(fn: RpitFunction, widening: ManualWideningFinding): void {
    const scanned = this.selection.scannedSourceOf(widening.source.path) ?? fn.scanned;
    const optOuts = guarded(
      widening.source.path,
      () => optOutsAt(scanned, fn.enclosure, fn.item, this.options),
      this.report,
    );
    const optOut = optOutOf(optOuts ?? [], 'widened-capture');
    if (optOut) this.skip(fn, optOut.reason);
    else this.comparison.widenings.push(widening);
  }

  private skip(fn: RpitFunction, reason: SkipReason, detail?: string): void {
    const { source } = fn.enclosure.scope;
    this.comparison.skips.push(skipAt(source, resultSpan(fn), { reason, detail, changesMeaning: false }));
  }
}
