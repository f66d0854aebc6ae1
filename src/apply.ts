// Writes a plan to the user's files. It is the only caller of rewrite/write.ts.
import path from 'node:path';
import type { FileChange, Plan, Problem } from './findings/model.js';
import { changesSince, type SourceSnapshot } from './rewrite/snapshot.js';
import { removeAbandoned } from './rewrite/temporaries.js';
import { writeTogether } from './rewrite/write.js';
import { groupBy, unique } from './support/collections.js';
import { portablePath } from './support/paths.js';
import { SignalDeferral } from './support/signals.js';

/** The result of writing a plan: the files that were written, and the errors for any that were not. */
export interface Applied {
  /** The paths of the files that were changed. */
  written: string[];
  errors: Problem[];
}

interface ApplyOptions {
  /** When this aborts, the group of files being written is finished, and no further group is written. */
  signal?: AbortSignal;
  /**
   * More folders in which to delete the temporary files of a killed run. The folders of the plan's files are always
   * checked.
   */
  directories?: readonly string[];
}

const MAX_FILES_NAMED = 3;

function namesOf(files: readonly FileChange[]): string {
  const more = files.length - MAX_FILES_NAMED;
  const names = files.slice(0, MAX_FILES_NAMED).map((file) => file.path);
  return names.join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/**
 * Orders files so that manifests are written last, and the workspace's root manifest last of all. If a run is killed
 * halfway, a package then keeps its old edition until all sources are written, and the next run can finish the job.
 */
function inWritingOrder(files: readonly FileChange[]): FileChange[] {
  const isManifest = ({ absolutePath }: FileChange): boolean => path.basename(absolutePath) === 'Cargo.toml';
  const deepestFirst = files.filter(isManifest).sort((a, b) => b.absolutePath.length - a.absolutePath.length);
  return [...files.filter((file) => !isManifest(file)), ...deepestFirst];
}

/**
 * An error for each source that has changed since the upgrade checked it. `sample` is any file of the plan, and is used
 * to work out relative paths.
 */
function staleSources(snapshot: SourceSnapshot, sample: FileChange): Problem[] {
  const shown = (file: string): string =>
    path.posix.join(path.posix.dirname(sample.path), portablePath(path.dirname(sample.absolutePath), file));
  return changesSince(snapshot).map(({ file, kind }) => ({
    path: shown(file),
    message: `was ${kind} after the upgrade had started, so nothing was written; run the upgrade again`,
  }));
}

function writeGroup(group: readonly FileChange[], { written, errors }: Applied): void {
  const failure = writeTogether(
    inWritingOrder(group).map(({ absolutePath, before, after, isNew }) => ({
      file: absolutePath,
      before: isNew ? undefined : before,
      after,
    })),
  );
  const notRestored = new Set(failure?.notRestored);
  const changed = group.filter(({ absolutePath }) => !failure || notRestored.has(absolutePath));
  for (const file of changed) written.push(file.path);
  if (!failure) return;
  const { cause } = failure;
  const culprit = group.find(({ absolutePath }) => absolutePath === cause.path);
  const others = group.filter((file) => file !== culprit && !notRestored.has(file.absolutePath));
  const consequence = others.length > 0 ? ` (nor was ${namesOf(others)}, which the same patch changes)` : '';
  errors.push({ path: culprit?.path ?? cause.path, message: `not written: ${cause.message}${consequence}` });
  for (const file of changed)
    errors.push({ path: file.path, message: 'has its part of a patch that failed, and could not be restored' });
}

/**
 * Writes each group of files completely or not at all, even if a signal arrives. A failure affects only its own group,
 * but nothing at all is written if the plan's snapshot is out of date.
 */
export async function applyChanges(
  { files, snapshot }: Pick<Plan, 'files' | 'snapshot'>,
  { signal, directories = [] }: ApplyOptions = {},
): Promise<Applied> {
  unique([...directories, ...files.map(({ absolutePath }) => path.dirname(absolutePath))]).forEach(removeAbandoned);
  const applied: Applied = { written: [], errors: snapshot && files[0] ? staleSources(snapshot, files[0]) : [] };
  if (applied.errors.length > 0) return applied;
  const interrupted: FileChange[][] = [];
  const hold = new SignalDeferral();
  try {
    for (const group of groupBy(files, (file) => file.group).values()) {
      if (signal?.aborted) interrupted.push(group);
      else await hold.around(() => writeGroup(group, applied));
    }
  } finally {
    hold.release();
  }
  const [first, ...others] = interrupted.flat();
  const consequence = others.length > 0 ? ` (nor was ${namesOf(others)})` : '';
  if (first) applied.errors.push({ path: first.path, message: `not written: interrupted${consequence}` });
  return applied;
}
