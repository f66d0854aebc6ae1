import path from 'node:path';
import type { FileChange, Plan, Problem } from './findings/model.js';
import { removeAbandoned } from './rewrite/temporaries.js';
import { writeTogether } from './rewrite/write.js';
import { groupBy, unique } from './support/collections.js';
import { SignalHold } from './support/signals.js';

export interface Applied {
  /** The paths of the files that were changed. */
  written: string[];
  errors: Problem[];
}

interface ApplyOptions {
  /** Stops the writing between two groups. */
  signal?: AbortSignal;
  /** More places than those of the plan's files, in which a killed run may have left temporary files. */
  directories?: readonly string[];
}

const MAX_FILES_NAMED = 3;

function listed(files: readonly FileChange[]): string {
  const more = files.length - MAX_FILES_NAMED;
  const names = files.slice(0, MAX_FILES_NAMED).map((file) => file.path);
  return names.join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function writeGroup(group: readonly FileChange[], { written, errors }: Applied): void {
  const failure = writeTogether(
    group.map(({ absolutePath, before, after }) => ({ file: absolutePath, before, after })),
  );
  const stuck = new Set(failure?.stuck);
  const changed = group.filter(({ absolutePath }) => !failure || stuck.has(absolutePath));
  for (const file of changed) written.push(file.path);
  if (!failure) return;
  const { cause } = failure;
  const culprit = group.find(({ absolutePath }) => absolutePath === cause.path);
  const others = group.filter((file) => file !== culprit && !stuck.has(file.absolutePath));
  const consequence = others.length > 0 ? ` (nor was ${listed(others)}, which the same patch changes)` : '';
  errors.push({ path: culprit?.path ?? cause.path, message: `not written: ${cause.message}${consequence}` });
  for (const file of changed)
    errors.push({ path: file.path, message: 'has its part of a patch that failed, and could not be restored' });
}

/** Writes each group of files together or not at all, whatever signal comes; a failure costs only its group. */
export async function applyChanges(
  { files }: Pick<Plan, 'files'>,
  { signal, directories = [] }: ApplyOptions = {},
): Promise<Applied> {
  unique([...directories, ...files.map(({ absolutePath }) => path.dirname(absolutePath))]).forEach(removeAbandoned);
  const applied: Applied = { written: [], errors: [] };
  const untouched: FileChange[][] = [];
  const hold = new SignalHold();
  try {
    for (const group of groupBy(files, (file) => file.group).values()) {
      if (signal?.aborted) untouched.push(group);
      else await hold.around(() => writeGroup(group, applied));
    }
  } finally {
    hold.release();
  }
  const [first, ...others] = untouched.flat();
  const consequence = others.length > 0 ? ` (nor was ${listed(others)})` : '';
  if (first) applied.errors.push({ path: first.path, message: `not written: interrupted${consequence}` });
  return applied;
}

/** Writes each group of files together or not at all; a failure costs only its group. */
export function writeFiles({ files }: Pick<Plan, 'files'>): Applied {
  const applied: Applied = { written: [], errors: [] };
  for (const group of groupBy(files, (file) => file.group).values()) writeGroup(group, applied);
  return applied;
}
