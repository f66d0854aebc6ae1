import type { AssumedSite, Finding, Skipped } from '../findings/model.js';
import type { ChangedSetting, MigrationWarning, ReviewItem } from '../findings/upgrade.js';
import type { SourceEdit } from '../rules/fix.js';
import { type Build, withSpansMoved } from '../scratch/build.js';
import type { FileSpan } from '../scratch/diagnostic.js';
import type { Draft } from '../scratch/draft.js';
import type { NotTriedReason } from '../verify/strategies/minimal-candidates.js';
import type { Edition } from '../workspace/manifest/edition.js';

/** A fix that was made, at its place in the user's own file. */
export interface AppliedFix extends FileSpan {
  name: string;
}

/** What the steps have found. Every place is one in the user's own files. */
export interface StepResults {
  /** The findings of the capture rules. One `impl Trait` has two if it was pinned and then cleaned up. */
  captureFindings: readonly Finding[];
  fixFindings: readonly Finding[];
  appliedFixes: readonly AppliedFix[];
  assumed: readonly AssumedSite[];
  skipped: readonly Skipped[];
  review: readonly ReviewItem[];
  warnings: readonly MigrationWarning[];
  settings: readonly ChangedSetting[];
  advice: readonly string[];
  notTried: readonly NotTriedReason[];
}

/** How far the upgrade of a workspace has got. Each step takes one and returns another. */
export interface UpgradeProgress extends StepResults {
  draft: Draft;
  /** The edition that every chosen package has at least, in the draft. */
  edition: Edition;
  /** The last build with lints capped, in offsets of the draft, although the draft may have changed since. */
  build: Build;
  siteCount: number;
}

export const NO_RESULTS: StepResults = {
  captureFindings: [],
  fixFindings: [],
  appliedFixes: [],
  assumed: [],
  skipped: [],
  review: [],
  warnings: [],
  settings: [],
  advice: [],
  notTried: [],
};

export function withResults(progress: UpgradeProgress, more: Partial<StepResults>): UpgradeProgress {
  const keys = Object.keys(more) as (keyof StepResults)[];
  return { ...progress, ...Object.fromEntries(keys.map((key) => [key, [...progress[key], ...(more[key] ?? [])]])) };
}

export function withEdits(progress: UpgradeProgress, edits: readonly SourceEdit[]): UpgradeProgress {
  if (edits.length === 0) return progress;
  const change = progress.draft.asOriginal().withEdits(edits);
  const build = withSpansMoved(progress.build, (span) => change.toEdited(span));
  return { ...progress, draft: progress.draft.withEdits(edits), build };
}
