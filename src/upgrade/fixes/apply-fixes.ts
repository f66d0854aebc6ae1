import { findingOfFix, isApplied } from '../../findings/fixes.js';
import type { ReviewItem } from '../../findings/upgrade.js';
import type { Fix, ReviewNote } from '../../rules/fix.js';
import type { UpgradeContext } from '../context.js';
import { type UpgradeProgress, withEdits, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { editsOfFixes, placeOf } from './conflicts.js';

export function reviewItemOf({ kind, source, span, message }: ReviewNote, locator: DraftLocator): ReviewItem {
  const { path, start } = locator.location(source, span);
  return { kind, path, start, message };
}

/** Identifies a fix across drafts. */
export function keyOfFix(fix: Fix, { draft }: UpgradeProgress): string {
  const { file, start } = draft.toOriginal(placeOf(fix));
  return `${fix.name} ${file}:${start}`;
}

/** Makes the edits of some fixes, and records each as a finding. Manual fixes are only recorded. */
export function withFixes(progress: UpgradeProgress, fixes: readonly Fix[], context: UpgradeContext): UpgradeProgress {
  const { draft } = progress;
  const locator = new DraftLocator(context.locator, draft);
  const applied = fixes.filter(isApplied);
  const recorded = withResults(progress, {
    fixFindings: fixes.map((fix) => {
      const { finding } = findingOfFix(fix, locator);
      // Edits on top of earlier ones cannot be applied alone.
      return draft.files.has(fix.source.path) ? { ...finding, edits: [] } : finding;
    }),
    appliedFixes: applied.map((fix) => ({ ...draft.toOriginal(placeOf(fix)), name: fix.name })),
    review: applied.flatMap(({ review, source, span }) =>
      review ? [reviewItemOf({ ...review, source, span }, locator)] : [],
    ),
  });
  return withEdits(recorded, editsOfFixes(applied));
}
