import type { CompilerFacts } from '../plan/compiler-facts.js';
import type { EditedFile } from '../plan/file-edits.js';
import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import { unifiedDiff } from '../rewrite/diff.js';
import { compareText, unique } from '../support/collections.js';
import type { FileError } from '../support/errors.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Selection } from '../survey/selection.js';
import type { Skip } from '../survey/skips.js';
import type { Survey } from '../survey/survey.js';
import { inFile } from '../syntax/source.js';
import { EDITIONS } from '../workspace/edition.js';
import { assumedSitesOf, findingOfUnreadable, findingsOf } from './findings.js';
import { linesOf, type Locator } from './locator.js';
import type { FileChange, Problem, Report, Skipped } from './model.js';
import { skippedOf } from './skipped.js';

export interface Parts {
  selection: Selection;
  survey: Survey;
  patches: FunctionPatch[];
  changes: EditedFile[];
  /** Present if the compiler was asked. */
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> | undefined;
  notes: string[];
  /** Those of the steps after planning. */
  skips: Skip[];
  /** Those of planning. */
  errors: FileError[];
}

/** The first release with `use<..>`. */
const PRECISE_CAPTURING_MINOR = 82;

function byLocation(a: Pick<Skipped, 'path' | 'start'>, b: Pick<Skipped, 'path' | 'start'>): number {
  return compareText(a.path, b.path) || (a.start?.offset ?? 0) - (b.start?.offset ?? 0);
}

function rustVersionNote(patches: readonly FunctionPatch[]): string[] {
  const listing = patches.filter((patch) => changesMade(patch).some(({ list }) => list));
  const packages = unique(listing.flatMap(({ fn }) => fn.place.scope.crate.pkg ?? []));
  const older = packages.filter(
    ({ rustVersion }) => Number(/^1(?:\.(\d+))?/.exec(rustVersion ?? '')?.[1]) < PRECISE_CAPTURING_MINOR,
  );
  if (older.length === 0) return [];
  const named = older.map(({ name, rustVersion = '' }) => `${name} (${rustVersion})`).sort();
  const list = named.slice(0, 3).join(', ') + (named.length > 3 ? ` and ${named.length - 3} more` : '');
  return [
    `\`use<..>\` needs Rust 1.${PRECISE_CAPTURING_MINOR}, so the patch raises the minimum Rust version; update rust-version for ${list}`,
  ];
}

function prematureEditionNote(patches: readonly FunctionPatch[]): string[] {
  const isPremature = ({ fn: { placed, place } }: FunctionPatch): boolean =>
    placed.edition === 2024 && place.scope.crate.edition < 2024;
  if (!patches.some((patch) => isPremature(patch) && changesMade(patch).length > 0)) return [];
  return [
    '--edition 2024 says what the code was written for, so this patch compiles only once Cargo.toml says 2024 too; to migrate older code, leave the flag out',
  ];
}

function problemsOf(errors: readonly FileError[], locator: Locator): Problem[] {
  const problems = new Map(
    errors.map(({ path, message }) => [`${path}\0${message}`, { path: locator.path(path), message }]),
  );
  return [...problems.values()].sort((a, b) => compareText(a.path, b.path) || compareText(a.message, b.message));
}

function fileChangesOf(changes: readonly EditedFile[], locator: Locator): FileChange[] {
  const sorted = changes.toSorted((a, b) => compareText(locator.path(a.file.path), locator.path(b.file.path)));
  const groups = new Map(unique(sorted.map(({ group }) => group)).map((group, index) => [group, index]));
  return sorted.map(({ file, edits, after, group }) => {
    const path = locator.path(file.path);
    const diff = unifiedDiff(path, file.raw, edits);
    return {
      path,
      absolutePath: file.path,
      before: file.raw,
      after,
      diff,
      edits: edits.map((edit) => locator.edit(file, edit)),
      group: groups.get(group) ?? group,
    };
  });
}

/** Puts the patches into the form that users and reports get, in an order that does not depend on the disk's. */
export function assemble(
  { selection, survey, patches, changes, compilerFacts, notes, skips, errors }: Parts,
  locator: Locator,
): Report {
  const results = patches.map((patch) => {
    const located = findingsOf(patch, locator, compilerFacts);
    return { located, assumed: assumedSitesOf(patch, located, locator) };
  });
  const located = [
    ...results.flatMap((result) => result.located),
    ...survey.unreadable.map((site) => findingOfUnreadable(site, locator)),
  ];
  const links = selection.outwardLinks.map(
    (link) =>
      `${locator.path(link)} is a link to somewhere outside the given paths and was skipped; name it to include it`,
  );
  return {
    findings: located.map(({ finding }) => finding).sort(byLocation),
    assumed: results.flatMap(({ assumed }) => assumed).sort(byLocation),
    skipped: [...selection.skips, ...skips].map((skip) => skippedOf(skip, locator)).sort(byLocation),
    files: fileChangesOf(changes, locator),
    errors: problemsOf([...selection.errors, ...survey.errors, ...errors], locator),
    notes: [...links, ...notes, ...rustVersionNote(patches), ...prematureEditionNote(patches)],
    fileCount: selection.editable.size,
    siteCount: survey.siteCount,
    oldestEdition: EDITIONS.find((year) => selection.packages.some(({ edition }) => edition === year)),
    excerpts: new Map(
      located.map(({ finding, source, span }) => [finding, linesOf(source.file).excerpt(inFile(source, span))]),
    ),
  };
}
