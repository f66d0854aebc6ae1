// This folder holds what the user is told: the public data model (model.ts, upgrade.ts) and the code that fills it in.
//
// `assemble` is the entry point. It turns patches, fixes and skips into a `Report`, with paths, lines and columns. The
// `report` folder then renders that as text, JSON and the other formats.
//
import type { CompilerFacts, RustcSuggestedPatch } from '../plan/compiler-facts.js';
import type { EditedFile } from '../plan/file-edits.js';
import type { FunctionPatch } from '../plan/function-patch.js';
import { unifiedDiff } from '../rewrite/diff.js';
import type { Fix } from '../rules/fix.js';
import { compareText, groupBy, unique } from '../support/collections.js';
import type { FileError } from '../support/errors.js';
import { portablePath } from '../support/paths.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import type { Skip } from '../scan/skips.js';
import type { Scan } from '../scan/scan.js';
import type { ManualWideningFinding } from '../since/manual-widening.js';
import { inFile } from '../syntax/source.js';
import { EDITIONS } from '../workspace/manifest/edition.js';
import { assumedSitesOf, findingOfSuggested, findingOfUnreadable, findingsOf } from './findings.js';
import { findingOfFix } from './fixes.js';
import { lineIndexOf, type Locator } from './locator.js';
import type { FileChange, Problem, Report, Skipped } from './model.js';
import { notesOn } from './notes.js';
import { skippedOf } from './skipped.js';
import { findingOfWidening } from './widening.js';

/** The results of each step of a run, from which `assemble` builds the report. */
export interface ReportInputs {
  selection: Selection;
  scan: Scan;
  patches: FunctionPatch[];
  suggested?: readonly RustcSuggestedPatch[] | undefined;
  /** The findings of `--since` that have no patch. */
  widenings?: readonly ManualWideningFinding[] | undefined;
  /** The fixes from edition rules and from rustc's suggestions, including manual fixes. */
  fixes?: readonly Fix[] | undefined;
  /** Whether a build compiled the code of a fix. Absent if the compiler was not run. */
  isFixVerified?: ((fix: Fix) => boolean) | undefined;
  changes: EditedFile[];
  /** What the builds showed about each function. Undefined if the compiler was not run. */
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> | undefined;
  notes: string[];
  /** The skips that are not already in `selection`, `scan` or `patches`, such as files that rustfmt did not format. */
  skips: Skip[];
  /** The errors that are not already in `selection` or `scan`. */
  errors: FileError[];
}

function byLocation(a: Pick<Skipped, 'path' | 'start'>, b: Pick<Skipped, 'path' | 'start'>): number {
  return compareText(a.path, b.path) || (a.start?.offset ?? 0) - (b.start?.offset ?? 0);
}

/**
 * Keeps one skip for each skipped file and reason. The capture rules and the edition rules may both report the same
 * file.
 */
function withoutRepeatedFiles(skips: readonly Skip[]): Skip[] {
  const groups = groupBy(skips, (skip) => (skip.site ? skip : `${skip.reason} ${skip.file}`));
  return [...groups.values()].flatMap((same) => same.find(({ changesMeaning }) => changesMeaning) ?? same.slice(0, 1));
}

function problemsOf(errors: readonly FileError[], locator: Locator): Problem[] {
  const problems = new Map(
    errors.map(({ path, message }) => [`${path}\0${message}`, { path: locator.path(path), message }]),
  );
  return [...problems.values()].sort((a, b) => compareText(a.path, b.path) || compareText(a.message, b.message));
}

function fileChangesOf(changes: readonly EditedFile[], diffBase: string, locator: Locator): FileChange[] {
  const sorted = changes.toSorted((a, b) => compareText(locator.path(a.file.path), locator.path(b.file.path)));
  const groups = new Map(unique(sorted.map(({ group }) => group)).map((group, index) => [group, index]));
  return sorted.map(({ file, edits, after, group, isNew }) => {
    const path = locator.path(file.path);
    const diff = unifiedDiff(portablePath(diffBase, file.path), file.raw, edits, isNew);
    return {
      path,
      absolutePath: file.path,
      before: file.raw,
      after,
      diff,
      edits: edits.map((edit) => locator.edit(file, edit)),
      group: groups.get(group) ?? group,
      ...(isNew && { isNew }),
    };
  });
}

/** Builds the report of a run. Results are sorted by location, so their order does not depend on the file system. */
export function assemble(
  {
    selection,
    scan,
    patches,
    suggested = [],
    widenings = [],
    fixes = [],
    isFixVerified,
    changes,
    compilerFacts,
    notes,
    skips,
    errors,
  }: ReportInputs,
  locator: Locator,
): Report {
  const results = patches.map((patch) => {
    const located = findingsOf(patch, locator, compilerFacts);
    return { located, assumed: assumedSitesOf(patch, located, locator) };
  });
  const located = [
    ...results.flatMap((result) => result.located),
    ...suggested.map((patch) => findingOfSuggested(patch, locator)),
    ...widenings.map((widening) => findingOfWidening(widening, locator)),
    ...fixes.map((fix) => findingOfFix(fix, locator, isFixVerified?.(fix))),
    ...scan.unreadable.map((site) => findingOfUnreadable(site, locator)),
  ];
  const diffBase = locator.commonParent(changes.map(({ file }) => file.path));
  return {
    findings: located.map(({ finding }) => finding).sort(byLocation),
    assumed: results.flatMap(({ assumed }) => assumed).sort(byLocation),
    skipped: withoutRepeatedFiles([
      ...selection.skips,
      ...scan.skips,
      ...patches.flatMap((patch) => patch.skips),
      ...skips,
    ])
      .map((skip) => skippedOf(skip, locator))
      .sort(byLocation),
    files: fileChangesOf(changes, diffBase, locator),
    diffBase: locator.path(diffBase),
    errors: problemsOf([...selection.errors, ...scan.errors, ...errors], locator),
    notes: [...notes, ...notesOn(selection, scan, patches, locator)],
    fileCount: selection.editable.size,
    siteCount: scan.siteCount,
    lacksDependency: patches.some(({ lacksDependency }) => lacksDependency),
    oldestEdition: EDITIONS.find((year) => selection.packages.some(({ edition }) => edition === year)),
    excerpts: new Map(
      located.map(({ finding, source, span }) => [finding, lineIndexOf(source.file).excerpt(inFile(source, span))]),
    ),
  };
}
