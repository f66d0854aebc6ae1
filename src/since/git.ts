import { spawnSync } from 'node:child_process';
import { reasonOf, UsageError } from '../support/errors.js';

/** One line of a recursive listing of a commit. */
export interface TreeEntry {
  /** From the top of the repository, with forward slashes. */
  path: string;
  kind: 'file' | 'link' | 'submodule';
  object: string;
}

const KINDS: Record<string, TreeEntry['kind']> = { '120000': 'link', '160000': 'submodule' };

/** The commands that read one repository's history. None of them opens the index or the working tree. */
export class Git {
  constructor(readonly top: string) {}

  /** The commit that a revision names, or an error with the cure. */
  commitOf(revision: string): string {
    // A name that starts with a dash is no revision, and must never reach git as an option.
    const object = revision.startsWith('-') ? undefined : this.parse(revision);
    const commit = object && this.parse(`${object}^{commit}`);
    if (commit) return commit;
    const isShallow = this.run(['rev-parse', '--is-shallow-repository']).toString().trim() === 'true';
    throw new UsageError(
      isShallow
        ? `--since: ${this.top} is a shallow clone that lacks "${revision}"; run \`git fetch --unshallow --tags\`, or check out with \`fetch-depth: 0\``
        : `--since: git knows no revision "${revision}" in ${this.top}; name a commit, branch or tag, after \`git fetch --tags\` if it is not here yet`,
    );
  }

  entriesOf(commit: string): TreeEntry[] {
    const lines = this.run(['ls-tree', '-r', '-z', '--full-tree', commit]).toString().split('\0').slice(0, -1);
    return lines.map((line) => {
      const tab = line.indexOf('\t');
      const [mode = '', , object = ''] = line.slice(0, tab).split(' ');
      return { path: line.slice(tab + 1), kind: KINDS[mode] ?? 'file', object };
    });
  }

  /** The contents of some blobs, read by one process. */
  blobs(objects: readonly string[]): Map<string, Buffer> {
    const output = this.run(['cat-file', '--batch', '--buffer'], objects.map((object) => `${object}\n`).join(''));
    const blobs = new Map<string, Buffer>();
    let at = 0;
    for (const object of objects) {
      const start = output.indexOf('\n', at) + 1;
      const size = Number(output.toString('latin1', at, start).split(' ')[2]);
      if (Number.isNaN(size))
        throw new UsageError(
          `--since: ${this.top} lacks the object ${object}; fetch the revision's files, or clone without a filter`,
        );
      blobs.set(object, output.subarray(start, start + size));
      at = start + size + 1;
    }
    return blobs;
  }

  private parse(revision: string): string | undefined {
    const object = this.run(['rev-parse', '--verify', '--quiet', revision], undefined, true).toString().trim();
    return /^[\da-f]+$/.test(object) ? object : undefined;
  }

  private run(args: readonly string[], input?: string, mayFail = false): Buffer {
    // A hook's GIT_DIR speaks of the repository that it runs for, which need not be this one.
    const env = { ...process.env, GIT_DIR: process.env['GIT_WORK_TREE'] && process.env['GIT_DIR'] };
    const { error, status, stdout, stderr } = spawnSync('git', args, {
      cwd: this.top,
      env,
      input,
      maxBuffer: Infinity,
    });
    if (error) throw new UsageError(`--since needs \`git\`, which could not be started: ${reasonOf(error)}`);
    if (status === 0 || mayFail) return stdout;
    throw new UsageError(`--since: git cannot read ${this.top}: ${stderr.toString().trim().replace(/\s+/g, ' ')}`);
  }
}
