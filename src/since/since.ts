import path from 'node:path';
import { mayIncludeDocs } from '../resolve/doctests.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { Program } from '../resolve/program.js';
import { RULE_NAMES } from '../rules/index.js';
import type { PositionsBySite } from '../rules/policy.js';
import { groupBy, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { attempt, FileError, guarded, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { placedSourcesOf, withoutRepeats } from '../survey/placed-source.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Selection } from '../survey/selection.js';
import { type Skip, skipAt } from '../survey/skips.js';
import { type Survey, takeSurvey, type UnreadableSite } from '../survey/survey.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import { exists, realPath } from '../workspace/disk.js';
import { repositoryAround } from '../workspace/git/repository.js';
import { Manifests, type Package } from '../workspace/manifest.js';
import { whileMounted } from '../workspace/mounts.js';
import { Git } from './git.js';
import { earlierCaptures, Matching } from './matching.js';
import { Revision } from './revision.js';
import { type FunctionVersion, versionOf } from './version.js';

/** What a run learns from an earlier revision. */
export interface Comparison {
  earlier: Map<RpitFunction, PositionsBySite>;
  skips: Skip[];
  notes: string[];
  errors: FileError[];
}

const ALL_RULES = new Set(RULE_NAMES);

function topAround(file: string): string {
  const repository = repositoryAround(file);
  if (!repository)
    throw new UsageError(`--since needs a git repository, and ${file} is in none; run it in a clone with its history`);
  return repository.top;
}

/** The package of that name in a revision: where it is now, or wherever it was then. */
function earlierPackage(pkg: Package, revision: Revision, manifests: Manifests): Package | undefined {
  const packageIn = (directory: string): Package | undefined => manifests.packageOf(manifests.in(directory));
  const inPlace = packageIn(revision.pathOf(pkg.manifest.directory));
  if (inPlace?.name === pkg.name) return inPlace;
  // One that is still where it was is a namesake, such as a test's fixture.
  const left = revision
    .manifestDirectories()
    .filter(
      (directory) =>
        !exists(path.join(revision.originalOf(directory), 'Cargo.toml')) ||
        attempt(() => packageIn(revision.originalOf(directory)))?.name !== pkg.name,
    );
  return left.map((directory) => attempt(() => packageIn(directory))).find((other) => other?.name === pkg.name);
}

/** The sites of a package as it was: those of its library, or of every target if its edition was an older one. */
function surveyEarlier(pkg: Package, program: Program, hasRaised: boolean): Promise<Survey> {
  const crates = program
    .cratesOf(pkg)
    .filter(({ kind, edition }) => kind === 'library' || (hasRaised && edition < 2024));
  const sources = crates
    .flatMap((crate) => moduleTreeOf(crate).files)
    .filter(({ source }) => mayHoldSite(source.code) || mayIncludeDocs(source.code))
    .flatMap((scope) =>
      placedSourcesOf(scope.source, { loader: program, pkg }, () => ({
        scope,
        host: scope,
        twins: [],
        edition: scope.crate.edition,
        rules: ALL_RULES,
      })),
    );
  return takeSurvey({ sources: withoutRepeats(sources) }, { ignoreAllow: true });
}

/** Compares the packages of one repository with one of its commits. */
class Comparer {
  private readonly manifests = new Manifests();
  private readonly program = new Program(this.manifests, new Set());

  constructor(
    private readonly revision: Revision,
    private readonly name: string,
    private readonly result: Comparison,
  ) {}

  async compare(packages: ReadonlyMap<Package, RpitFunction[]>): Promise<void> {
    const pairs = [...packages].flatMap(([pkg, functions]) => {
      const old = attempt(() => earlierPackage(pkg, this.revision, this.manifests) ?? this.noteNew(pkg), this.report);
      return old ? [{ pkg, old, functions }] : [];
    });
    this.revision.preload(pairs.map(({ old }) => old.manifest.directory));
    for (const { pkg, old, functions } of pairs) {
      const isOn2024 = pkg.edition === 2024 || functions.some(({ placed }) => placed.edition === 2024);
      const survey = await attempt(() => surveyEarlier(old, this.program, isOn2024), this.report);
      if (!survey) continue;
      survey.errors.forEach(this.report);
      this.match(functions, survey.functions);
      if (isOn2024) this.countUnreadable(survey.unreadable);
    }
  }

  private noteNew({ name }: Package): undefined {
    this.result.notes.push(`${name} is not in ${this.name}, so nothing in it was compared`);
    return undefined;
  }

  private readonly report = ({ path: file, message }: FileError): void => {
    this.result.errors.push(new FileError(this.revision.originalOf(file), `at ${this.name}: ${message}`));
  };

  private match(functions: readonly RpitFunction[], old: readonly RpitFunction[]): void {
    const read = (all: readonly RpitFunction[]): [RpitFunction, FunctionVersion][] =>
      all.flatMap(
        (fn) =>
          guarded(
            fn.place.scope.source.path,
            (): [RpitFunction, FunctionVersion][] => [[fn, versionOf(fn)]],
            this.report,
          ) ?? [],
      );
    const current = new Map(read(functions));
    const matching = new Matching(
      read(old).map(([, version]) => version),
      [...current.values()],
    );
    for (const [fn, version] of current) {
      const found = matching.earlierVersionsOf(version);
      const same = found.filter(({ lifetimeShape }) => lifetimeShape === version.lifetimeShape);
      if (same.length > 0) this.result.earlier.set(fn, earlierCaptures(version, same));
      else if (found.some(({ isUnsure }) => isUnsure !== version.isUnsure)) {
        const detail = 'the type of an argument could be found in only one of the two revisions';
        this.result.skips.push(
          skipAt(fn.place.scope.source, fn.header.type ?? fn.item.tokens.span(fn.item.keyword), {
            reason: 'not-compared',
            detail,
            changesMeaning: false,
          }),
        );
      }
    }
  }

  private countUnreadable(sites: readonly UnreadableSite[]): void {
    for (const file of unique(sites.map(({ placed }) => this.revision.originalOf(placed.scope.source.path)))) {
      const detail = 'it had a site that cannot be read, which the raised edition may have widened';
      this.result.skips.push({ reason: 'not-compared', file, detail, changesMeaning: false });
    }
  }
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
  { functions }: Survey,
): Promise<Comparison> {
  const tops = unique(paths.flatMap((one) => attempt(() => realPath(one)) ?? []).map(topAround));
  const revisions = tops.map((top) => revisionOf(top, name)).sort((a, b) => b.root.length - a.root.length);
  if (selection.packages.length === 0 && functions.length > 0)
    throw new UsageError('--since needs a cargo package, and no Cargo.toml covers these files');
  const result: Comparison = { earlier: new Map(), skips: [], notes: [], errors: [] };
  const byPackage = groupBy(functions, ({ placed }) => placed.host.crate.pkg);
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
