import { groupBy, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { attempt, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import type { Scan } from '../scan/scan.js';
import { realPath } from '../workspace/files/disk.js';
import { repositoryAround } from '../workspace/files/git/repository.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { whileMounted } from '../workspace/files/mounts.js';
import { Comparer, type Comparison } from './comparer.js';
import { Git } from './git.js';
import { Revision } from './revision.js';

function topAround(file: string): string {
  const repository = repositoryAround(file);
  if (!repository)
    throw new UsageError(`--since needs a git repository, and ${file} is in none; run it in a clone with its history`);
  return repository.top;
}

async function compareIn(
  revision: Revision,
  name: string,
  packages: Map<Package, RpitFunction[]>,
  result: Comparison,
): Promise<void> {
  const submoduleOf = ([pkg]: [Package, RpitFunction[]]): string | undefined =>
    revision.submoduleAround(pkg.manifest.directory)?.top;
  for (const [top, own] of groupBy(packages, submoduleOf)) {
    const submodule = top === undefined ? undefined : revision.submoduleAround(top);
    if (submodule) await compareIn(revisionOf(submodule.top, submodule.commit), name, new Map(own), result);
    else await whileMounted(revision, () => new Comparer(revision, name, result).compare(new Map(own)));
  }
}

function revisionOf(top: string, name: string): Revision {
  const git = new Git(top);
  return new Revision(git, git.commitOf(name));
}

/** Finds what the functions under some `paths` captured at a revision of the repositories that those are in. */
export async function compareWith(
  name: string,
  paths: readonly string[],
  selection: Selection,
  { functions }: Scan,
): Promise<Comparison> {
  const tops = unique(paths.flatMap((one) => attempt(() => realPath(one)) ?? []).map(topAround));
  const revisions = tops.map((top) => revisionOf(top, name)).sort((a, b) => b.root.length - a.root.length);
  if (selection.packages.length === 0 && functions.length > 0)
    throw new UsageError('--since needs a cargo package, and no Cargo.toml covers these files');
  const result: Comparison = { earlier: new Map(), widenings: [], skips: [], notes: [], errors: [] };
  const byPackage = groupBy(functions, ({ scanned }) => scanned.host.crate.pkg);
  const packages = unique(selection.sources.flatMap(({ host }) => host.crate.pkg ?? []));
  for (const [revision, own] of groupBy(packages, ({ manifest }) =>
    revisions.find(({ git }) => isInside(git.top, manifest.path)),
  )) {
    if (revision) await compareIn(revision, name, new Map(own.map((pkg) => [pkg, byPackage.get(pkg) ?? []])), result);
  }
  const skips = result.skips.filter(({ file }) => selection.editable.has(file));
  return {
    ...result,
    skips,
    notes: [...result.notes, `compared ${counted(result.earlier.size, 'function')} with ${name}`],
  };
}
