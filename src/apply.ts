import type { Plan, Problem } from './findings/model.js';
import { writeTogether } from './rewrite/write.js';
import { groupBy } from './support/collections.js';
import { attempt } from './support/errors.js';

export interface Applied {
  /** The paths of the files that were changed. */
  written: string[];
  errors: Problem[];
}

/** Writes each group of files together or not at all; a failure costs only its group. */
export function writeFiles({ files }: Pick<Plan, 'files'>): Applied {
  const applied: Applied = { written: [], errors: [] };
  for (const group of groupBy(files, (file) => file.group).values()) {
    const write = (): void => {
      writeTogether(group.map(({ absolutePath, before, after }) => ({ file: absolutePath, before, after })));
      applied.written.push(...group.map((file) => file.path));
    };
    attempt(write, (error) => {
      const others = group.filter(({ absolutePath }) => absolutePath !== error.path).map((file) => file.path);
      const consequence = others.length > 0 ? ` (nor was ${others.join(', ')}, which the same patch changes)` : '';
      applied.errors.push({
        path: group.find(({ absolutePath }) => absolutePath === error.path)?.path ?? error.path,
        message: `not written: ${error.message}${consequence}`,
      });
    });
  }
  return applied;
}
