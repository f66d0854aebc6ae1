import { applyEdits, coalesce, type Edit } from '../rewrite/edits.js';
import type { Fix, SourceEdit } from '../rules/fix.js';
import { groupBy } from '../support/collections.js';
import { inFile, type Source } from '../syntax/source.js';
import type { RustcSuggestedPatch } from './compiler-facts.js';
import { changesMade, editsOf, type FunctionPatch } from './function-patch.js';
import { mergeFixes } from './merge-fixes.js';

export interface EditedFile {
  file: Source;
  /** Sorted, in offsets of the file. */
  edits: Edit[];
  after: string;
  /** Files that share this number must be written together, because one patch changes them all. */
  group: number;
  /** The patch creates the file, whose `raw` is empty. */
  isNew?: true;
}

/** Groups edits by file, sorts them, and joins those that touch. */
export function byFile(edits: readonly SourceEdit[]): Map<Source, Edit[]> {
  const files = groupBy(edits, ({ source }) => source.file);
  return new Map(
    [...files].map(([file, own]) => [file, coalesce(own.map(({ source, ...edit }) => inFile(source, edit)))]),
  );
}

/**
 * Groups the files that must change together, by union-find. The returned function gives the same representative file
 * for all files in a group.
 */
function groupsOf(patches: readonly FunctionPatch[]): (file: Source) => Source {
  const leaders = new Map<Source, Source>();
  const leaderOf = (file: Source): Source => {
    let leader = file;
    for (let next = leaders.get(leader); next; next = leaders.get(leader)) leader = next;
    return leader;
  };
  const tie = (a: Source, b: Source): unknown =>
    leaderOf(a.file) !== leaderOf(b.file) && leaders.set(leaderOf(a.file), leaderOf(b.file));
  for (const { fn, callEdits, followUps } of patches.filter(({ isPatched }) => isPatched))
    for (const { source } of [...callEdits, ...followUps]) tie(source, fn.enclosure.scope.source);
  // A trait's method and its implementations must change together.
  const methods = patches.filter((patch) => patch.fn.isInTrait && changesMade(patch).length > 0).map(({ fn }) => fn);
  for (const [first, ...others] of groupBy(methods, ({ item }) => item.name).values())
    for (const { enclosure } of others)
      tie(enclosure.scope.source, first?.enclosure.scope.source ?? enclosure.scope.source);
  return leaderOf;
}

/** Applies the patches, rustc's suggestions and the fixes in memory, and returns each file that changes. */
export function editedFiles(
  patches: readonly FunctionPatch[],
  suggested: readonly RustcSuggestedPatch[] = [],
  fixes: readonly Fix[] = [],
): EditedFile[] {
  const leaderOf = groupsOf(patches);
  const numbers = new Map<Source, number>();
  const files = byFile(mergeFixes([...editsOf(patches), ...suggested.flatMap(({ edits }) => edits)], fixes));
  return [...files].map(([file, edits]) => {
    const group = numbers.get(leaderOf(file)) ?? numbers.size;
    numbers.set(leaderOf(file), group);
    return { file, edits, after: applyEdits(file.raw, edits), group };
  });
}
