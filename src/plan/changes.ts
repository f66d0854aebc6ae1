import { applyEdits, coalesce, type Edit } from '../rewrite/edits.js';
import type { Source } from '../syntax/source.js';
import { groupBy, unique } from '../workspace/collections.js';
import type { Draft } from './draft.js';
import { inFile } from './locator.js';
import { editsOf, type SourceEdit } from './outcome.js';

export interface Change {
  file: Source;
  /** Sorted, in offsets of the file. */
  edits: Edit[];
  after: string;
  /** The same for files that a patch ties together. */
  group: number;
}

/** Edits by file, sorted and joined. An edit that several patches share counts once. */
export function byFile(edits: readonly SourceEdit[]): Map<Source, Edit[]> {
  const files = groupBy(unique(edits), ({ source }) => source.file);
  return new Map(
    [...files].map(([file, own]) => [file, coalesce(own.map(({ source, ...edit }) => inFile(source, edit)))]),
  );
}

function groupsOf({ outcomes, cleanups }: Draft): (file: Source) => Source {
  const leaders = new Map<Source, Source>();
  const leaderOf = (file: Source): Source => {
    let leader = file;
    for (let next = leaders.get(leader); next; next = leaders.get(leader)) leader = next;
    return leader;
  };
  const tie = (a: Source, b: Source): unknown =>
    leaderOf(a.file) !== leaderOf(b.file) && leaders.set(leaderOf(a.file), leaderOf(b.file));
  for (const { subject, calls, isPatched } of outcomes)
    for (const { source } of isPatched ? calls : []) tie(source, subject.place.scope.source);
  for (const { source, causes } of cleanups) for (const { subject } of causes) tie(subject.place.scope.source, source);
  return leaderOf;
}

/** What a draft does to each file. */
export function changesOf(drafted: Draft): Change[] {
  const leaderOf = groupsOf(drafted);
  const numbers = new Map<Source, number>();
  const files = byFile([...drafted.outcomes.flatMap(editsOf), ...drafted.cleanups.flatMap(({ edits }) => edits)]);
  return [...files].map(([file, edits]) => {
    const group = numbers.get(leaderOf(file)) ?? numbers.size;
    numbers.set(leaderOf(file), group);
    return { file, edits, after: applyEdits(file.raw, edits), group };
  });
}
