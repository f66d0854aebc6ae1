import path from 'node:path';
import type { Locator } from '../../findings/locator.js';
import type { Excerpt, Finding, Report } from '../../findings/model.js';
import { assemble } from '../../findings/report.js';
import type { Upgrade } from '../../findings/upgrade.js';
import type { EditedFile } from '../../plan/file-edits.js';
import { wordEditsBetween } from '../../rewrite/word-edits.js';
import { REVIEW_KINDS } from '../../rules/fix.js';
import { emptyScan } from '../../scan/scan.js';
import type { Selection } from '../../scan/selection.js';
import type { Draft } from '../../scratch/draft.js';
import { unique } from '../../support/collections.js';
import type { FileError } from '../../support/errors.js';
import { Source } from '../../syntax/source.js';
import type { UpgradeProgress } from '../progress.js';
import type { WorkspaceUpgrade } from '../workspace-upgrade.js';
import { DraftLocator } from './draft-locator.js';
import { inOrder, netCaptureFindings, placeKey, withoutRepeats } from './net-findings.js';

/** The net change, which is one patch. */
function changesOf({ files }: Draft): EditedFile[] {
  return [...files]
    .filter(([, { original, text }]) => text !== original)
    .map(([file, { original, text }]) => ({
      file: new Source(file, original ?? ''),
      edits: wordEditsBetween(original ?? '', text),
      after: text,
      group: 0,
      ...(original === undefined && { isNew: true }),
    }));
}

/** A fix that a rule left to a person may have been made by rustc's suggestion after all. */
function findingsOf({ captureFindings, fixFindings }: UpgradeProgress): Finding[] {
  const made = fixFindings.filter(({ patched }) => patched);
  const isMade = ({ path: file, start, end }: Finding): boolean =>
    made.some((one) => one.path === file && one.start.offset <= end.offset && start.offset <= one.end.offset);
  const fixes = fixFindings.filter((finding) => finding.patched || !isMade(finding));
  return [...netCaptureFindings(captureFindings), ...withoutRepeats(fixes, ({ rule }) => rule)];
}

function excerptsOf(findings: readonly Finding[], locator: DraftLocator): [Finding, Excerpt][] {
  return findings.map((finding) => {
    const lines = locator.linesOf(path.resolve(locator.cwd, finding.path));
    const [start, end] = [lines.offsetOfByte(finding.start.offset), lines.offsetOfByte(finding.end.offset)];
    return [finding, lines.excerpt({ start, end })];
  });
}

function merged(upgrades: readonly Upgrade[]): Upgrade {
  const review = withoutRepeats(
    upgrades.flatMap((one) => one.review),
    ({ kind, message }) => kind + message,
  );
  return {
    moved: upgrades.flatMap(({ moved }) => moved),
    settings: upgrades.flatMap(({ settings }) => settings),
    builds: upgrades.flatMap(({ builds }) => builds),
    review: inOrder(review).sort((a, b) => REVIEW_KINDS.indexOf(a.kind) - REVIEW_KINDS.indexOf(b.kind)),
    warnings: inOrder(
      withoutRepeats(
        upgrades.flatMap(({ warnings }) => warnings),
        ({ lint }) => lint,
      ),
    ),
    leftOut: inOrder(upgrades.flatMap(({ leftOut }) => leftOut)),
    advice: unique(upgrades.flatMap(({ advice }) => advice)),
  };
}

/** One report for all workspaces. If any of them is refused, it has no patch. */
export function reportOf(
  results: readonly WorkspaceUpgrade[],
  { selection, errors, notes }: { selection: Selection; errors: FileError[]; notes: readonly string[] },
  locator: Locator,
): Report {
  const refused = results.filter(({ problems }) => problems.length > 0);
  const isRefused = refused.length + errors.length + selection.errors.length > 0;
  const done = isRefused ? [] : results;
  const changes = done.flatMap(({ progress }) => changesOf(progress.draft));
  const allNotes = [...results.flatMap((result) => result.notes), ...notes];
  const report = assemble(
    {
      selection,
      scan: emptyScan(),
      patches: [],
      changes,
      compilerFacts: undefined,
      notes: allNotes,
      skips: [],
      errors,
    },
    locator,
  );

  const excerpts = results.flatMap(({ progress }) => {
    const shown = findingsOf(progress).filter(({ patched, failsCheck }) => !isRefused || (!patched && failsCheck));
    return excerptsOf(shown, new DraftLocator(locator, progress.draft));
  });
  const findings = inOrder(excerpts.map(([finding]) => finding));
  const found = new Set(findings.map(placeKey));
  const assumed = withoutRepeats(done.flatMap(({ progress }) => progress.assumed)).filter(
    (site) => !found.has(placeKey(site)),
  );
  const skipped = [...report.skipped, ...results.flatMap(({ progress }) => progress.skipped)];
  return {
    ...report,
    findings,
    assumed: inOrder(assumed),
    skipped: inOrder(withoutRepeats(skipped)),
    errors: [...report.errors, ...refused.flatMap(({ problems }) => problems)],
    excerpts: new Map(excerpts),
    siteCount: results.reduce((total, { progress }) => total + progress.siteCount, 0),
    upgrade: merged((isRefused ? refused : done).map(({ upgrade }) => upgrade)),
  };
}
