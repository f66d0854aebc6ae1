// `--since REV` finds the public functions whose result borrows from more of their arguments than it did at REV.
//
// 1. `git.ts` and `revision.ts` make the files of REV readable, without a checkout.
// 2. `matching/` pairs the functions of the two revisions by their public paths, and `comparer.ts` chooses the pairs to
//    compare: those where either side returns `impl Trait`, or that have become `async`.
// 3. `borrows/` compares one pair, argument by argument.
// 4. `recorder.ts` collects the outcomes. What a `use<..>` bound can undo goes to the rule `widened-capture`, which
//    writes the patch. Any other widening is a manual finding, and what could not be compared is counted as skipped.
import { groupBy, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { attempt, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { chosenCaptureRules, type SourceOptions } from '../scan/options.js';
import type { Selection } from '../scan/selection.js';
import type { Scan } from '../scan/scan.js';
import { loadGrammar } from '../syntax/signature/grammar.js';
import { realPath } from '../workspace/files/disk.js';
import { repositoryAround } from '../workspace/files/git/repository.js';
import { whileMounted } from '../workspace/files/mounts.js';
import { RevisionComparer, type CurrentPackage } from './comparer.js';
import { GitHistory } from './git.js';
import { type RevisionComparison, ComparisonRecorder } from './recorder.js';
import { RevisionFiles } from './revision.js';

function topAround(file: string): string {
  const repository = repositoryAround(file);
  if (!repository)
    throw new UsageError(`--since needs a git repository, and ${file} is in none; run it in a clone with its history`);
  return repository.top;
}

function revisionOf(top: string, name: string): RevisionFiles {
  const git = new GitHistory(top);
  return new RevisionFiles(git, git.commitOf(name));
}

/** Compares each package with the revision or, if it is in a submodule, with the commit that the submodule was at. */
async function compareIn(
  revision: RevisionFiles,
  name: string,
  packages: readonly CurrentPackage[],
  recorder: ComparisonRecorder,
): Promise<void> {
  const submoduleOf = ({ pkg }: CurrentPackage): string | undefined =>
    revision.submoduleAround(pkg.manifest.directory)?.top;
  for (const [top, own] of groupBy(packages, submoduleOf)) {
    const submodule = top === undefined ? undefined : revision.submoduleAround(top);
    if (submodule) await compareIn(revisionOf(submodule.top, submodule.commit), name, own, recorder);
    else await whileMounted(revision, () => new RevisionComparer(revision, name, own, recorder).compare());
  }
}

function currentPackages(selection: Selection, scan: Scan): CurrentPackage[] {
  const functions = groupBy(scan.functions, ({ scanned }) => scanned.host.crate.pkg);
  const sources = groupBy(selection.sources, ({ host }) => host.crate.pkg);
  const crates = groupBy(selection.crates(), ({ pkg }) => pkg);
  return unique([...selection.packages, ...sources.keys()])
    .filter((pkg) => pkg !== undefined)
    .map((pkg) => ({
      pkg,
      library: crates.get(pkg)?.find(({ kind }) => kind === 'library'),
      sources: sources.get(pkg) ?? [],
      functions: functions.get(pkg) ?? [],
    }));
}

/** Compares the functions under `paths` with the revision `name` of the repositories that they are in. */
export async function compareWith(
  name: string,
  paths: readonly string[],
  selection: Selection,
  scan: Scan,
  options: SourceOptions,
): Promise<RevisionComparison> {
  const tops = unique(paths.flatMap((one) => attempt(() => realPath(one)) ?? []).map(topAround));
  // A package belongs to the innermost repository around it.
  const revisions = tops.map((top) => revisionOf(top, name)).sort((a, b) => b.git.top.length - a.git.top.length);
  if (selection.packages.length === 0 && scan.functions.length > 0)
    throw new UsageError('--since needs a cargo package, and no Cargo.toml covers these files');
  const recorder = new ComparisonRecorder(selection, options);
  const packages = chosenCaptureRules(options).includes('widened-capture') ? currentPackages(selection, scan) : [];
  const revisionAround = ({ pkg }: CurrentPackage): RevisionFiles | undefined =>
    revisions.find(({ git }) => isInside(git.top, pkg.manifest.path));
  await loadGrammar();
  for (const [revision, own] of groupBy(packages, revisionAround))
    if (revision) await compareIn(revision, name, own, recorder);
  recorder.comparison.notes.push(
    `compared ${counted(recorder.comparedCount, 'function')} with ${name}; a private function is compared only if the edition was raised, or a reported function calls it`,
  );
  return recorder.comparison;
}
