import path from 'node:path';
import { ancestors, commonAncestor, isInside, portablePath } from '../../../support/paths.js';
import type { Repository } from '../git/repository.js';
import { runGit } from '../git/run.js';

const LIST_IGNORED = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];

/**
 * The ignored, untracked paths under the folder `scope`, or above it. An ignored folder is listed without its contents.
 */
function listIgnored(repository: Repository, scope: string): Set<string> | undefined {
  const { top } = repository;
  const { status, stdout } = runGit(repository, [...LIST_IGNORED, '--', portablePath(top, scope) || '.']);
  // Git fails on a path that lies deep in an ignored folder, but can still list the whole working tree.
  if (status !== 0) return scope === top || status === null ? undefined : listIgnored(repository, top);
  const entries = stdout.toString().split('\0').slice(0, -1);
  const ignored = new Set(entries.map((entry) => path.resolve(top, entry)));
  // Git also lists a folder that no pattern matches if all of its files are ignored, and then lists those files too.
  const parents = new Set([...ignored].map((entry) => path.dirname(entry)));
  for (const parent of parents) for (const folder of ancestors(parent)) ignored.delete(folder);
  return ignored;
}

/**
 * Asks git which paths of one repository are ignored. It asks only about the folders that are needed, and caches the
 * answer.
 */
export class GitIgnoredPaths {
  private latest: { scope: string; ignored: ReadonlySet<string> | undefined } | undefined;

  constructor(private readonly repository: Repository) {}

  /**
   * The ignored paths, for the folder `scope` at least. Undefined if git is not installed, or refuses the repository.
   */
  covering(scope: string): ReadonlySet<string> | undefined {
    const { latest } = this;
    if (latest && (!latest.ignored || isInside(latest.scope, scope))) return latest.ignored;
    const wider = latest ? commonAncestor([latest.scope, scope]) : scope;
    this.latest = { scope: wider, ignored: listIgnored(this.repository, wider) };
    return this.latest.ignored;
  }
}
