import { reasonOf, UsageError } from '../support/errors.js';
import { repositoryAt } from '../workspace/files/git/repository.js';
import { runGit } from '../workspace/files/git/run.js';

/** One line of a recursive listing of a commit. */
export interface GitTreeEntry {
  /** From the top of the repository, with forward slashes. */
  path: string;
  kind: 'file' | 'link' | 'submodule';
  object: string;
}

const KINDS: Record<string, GitTreeEntry['kind']> = { '120000': 'link', '160000': 'submodule' };

/**
 * The command with which git itself fetches a missing object. It reads the objects from its input, and moves no ref.
 */
const FETCH_OBJECTS = [
  ...['-c', 'fetch.negotiationAlgorithm=noop', 'fetch'],
  ...['--no-tags', '--no-write-fetch-head', '--recurse-submodules=no', '--filter=blob:none', '--stdin'],
];

/** The commands that read one repository's history. None of them opens the index or the working tree. */
export class GitHistory {
  constructor(readonly top: string) {}

  /** The commit that a revision names. If there is none, the error says how to get it. */
  commitOf(revision: string): string {
    // A name that starts with a dash is not a revision, and must never reach git as an option.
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

  entriesOf(commit: string): GitTreeEntry[] {
    const lines = this.run(['ls-tree', '-r', '-z', '--full-tree', commit]).toString().split('\0').slice(0, -1);
    return lines.map((line) => {
      const tab = line.indexOf('\t');
      const [mode = '', , object = ''] = line.slice(0, tab).split(' ');
      return { path: line.slice(tab + 1), kind: KINDS[mode] ?? 'file', object };
    });
  }

  /**
   * In a partial clone, fetches the missing ones among a commit's `objects` in one request. Git would otherwise fetch
   * each one separately when it is read. If this fails, reading the object reports the error.
   */
  fetchMissing(commit: string, objects: readonly string[]): void {
    const remote = this.promisorRemote();
    if (remote === undefined || /^(1|true|yes|on)$/i.test(process.env['GIT_NO_LAZY_FETCH'] ?? '')) return;
    const listed = this.run(['rev-list', '--objects', '--missing=print', '--no-walk', commit, '--']);
    const lines = new Set(listed.toString().split('\n'));
    const missing = objects.filter((object) => lines.has(`?${object}`));
    if (missing.length > 0) this.run([...FETCH_OBJECTS, '--', remote], missing.join('\n') + '\n', true);
  }

  /** The remote that a partial clone gets its missing objects from. */
  private promisorRemote(): string | undefined {
    const pattern = '^(remote\\..*\\.promisor|extensions\\.partialclone)$';
    const settings = this.run(['config', '--get-regexp', pattern], undefined, true).toString();
    const [, marked, named] = /^remote\.(.*)\.promisor true$|^extensions\.partialclone (.*)$/m.exec(settings) ?? [];
    return marked ?? named;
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
    const repository = repositoryAt(this.top) ?? { top: this.top };
    const { error, status, stdout, stderr } = runGit(repository, args, { input, mayFetch: true });
    if (error) throw new UsageError(`--since needs \`git\`, which could not be started: ${reasonOf(error)}`);
    if (status === 0 || mayFail) return stdout;
    throw new UsageError(`--since: git cannot read ${this.top}: ${stderr.toString().trim().replace(/\s+/g, ' ')}`);
  }
}
