import { unifiedDiff } from '../rewrite/diff.js';
import { compareText, groupBy, unique } from '../workspace/collections.js';
import { EDITIONS } from '../workspace/edition.js';
import type { FileError } from '../workspace/errors.js';
import type { Change } from './changes.js';
import type { Draft, Inventory } from './draft.js';
import { assumedSitesOf, findingOfLost, findingsOf } from './findings.js';
import { inFile, linesOf, type Locator } from './locator.js';
import type { FileChange, Location, Problem, Report } from './model.js';
import { type Outcome, patchedSites } from './outcome.js';
import type { Selection } from './selection.js';
import type { Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

export interface Parts {
  selection: Selection;
  inventory: Inventory;
  drafted: Draft;
  changes: Change[];
  /** Present if the compiler was asked. */
  verdicts: ReadonlyMap<Subject, Verdict> | undefined;
  notes: string[];
}

/** The first release with `use<..>`. */
const PRECISE_CAPTURING_MINOR = 82;

function byLocation(a: Location, b: Location): number {
  return compareText(a.path, b.path) || a.start.offset - b.start.offset;
}

function rustVersionNote(outcomes: readonly Outcome[]): string[] {
  const listing = outcomes.filter((outcome) => patchedSites(outcome).some(({ decision }) => decision.list));
  const packages = unique(listing.flatMap(({ subject }) => subject.place.scope.crate.pkg ?? []));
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

function prematureEditionNote(outcomes: readonly Outcome[]): string[] {
  const isPremature = ({ subject: { unit, place } }: Outcome): boolean =>
    unit.edition === 2024 && place.scope.crate.edition < 2024;
  if (!outcomes.some((outcome) => isPremature(outcome) && patchedSites(outcome).length > 0)) return [];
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

function fileChangesOf(changes: readonly Change[], locator: Locator): FileChange[] {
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

/** Puts a finished draft into the form that users and reports get, in an order that does not depend on the disk's. */
export function assemble({ selection, inventory, drafted, changes, verdicts, notes }: Parts, locator: Locator): Report {
  const soleCauses = groupBy(
    drafted.cleanups.filter(({ causes }) => causes.size === 1),
    ({ causes }) => [...causes][0],
  );
  const results = drafted.outcomes.map((outcome) => {
    const cleanup = soleCauses.get(outcome)?.flatMap(({ edits }) => edits) ?? [];
    const placed = findingsOf(outcome, locator, { verdicts, cleanup });
    return { placed, assumed: assumedSitesOf(outcome, placed, locator) };
  });
  const placed = [
    ...results.flatMap((result) => result.placed),
    ...inventory.lost.map((lost) => findingOfLost(lost, locator)),
  ];
  const links = selection.outwardLinks.map(
    (link) =>
      `${locator.path(link)} is a link to somewhere outside the given paths and was skipped; name it to include it`,
  );
  return {
    findings: placed.map(({ finding }) => finding).sort(byLocation),
    assumed: results.flatMap(({ assumed }) => assumed).sort(byLocation),
    files: fileChangesOf(changes, locator),
    errors: problemsOf([...selection.errors, ...inventory.errors, ...drafted.errors], locator),
    notes: [...links, ...notes, ...rustVersionNote(drafted.outcomes), ...prematureEditionNote(drafted.outcomes)],
    fileCount: selection.editable.size,
    siteCount: inventory.siteCount,
    oldestEdition: EDITIONS.find((year) => selection.packages.some(({ edition }) => edition === year)),
    excerpts: new Map(
      placed.map(({ finding, source, span }) => [finding, linesOf(source.file).excerpt(inFile(source, span))]),
    ),
  };
}
