import path from 'node:path';
import { mayIncludeDocs } from '../resolve/doctests.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { Program } from '../resolve/program.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import type { PositionsBySite } from '../rules/captures/policy.js';
import { cached, groupBy, memoize, unique } from '../support/collections.js';
import { attempt, FileError, guarded } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { scannedSourcesOf, withoutRepeats } from '../scan/scanned-source.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { type Skip, skipAt } from '../scan/skips.js';
import { type Scan, scanSources, type UnreadableSite } from '../scan/scan.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import { exists } from '../workspace/files/disk.js';
import { Manifests, type Package } from '../workspace/manifest/manifest.js';
import { publicKeysOf } from './identity.js';
import type { ManualWidening } from './manual-widening.js';
import { earlierCaptures, Matching } from './matching.js';
import type { Revision } from './revision.js';
import { type FunctionVersion, versionOf } from './version.js';

/** What a run learns from an earlier revision. */
export interface Comparison {
  earlier: Map<RpitFunction, PositionsBySite>;
  widenings: ManualWidening[];
  skips: Skip[];
  notes: string[];
  errors: FileError[];
}

const ALL_RULES = new Set(CAPTURE_RULE_NAMES);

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
function scanEarlier(pkg: Package, program: Program, hasRaised: boolean): Promise<Scan> {
  const crates = program
    .cratesOf(pkg)
    .filter(({ kind, edition }) => kind === 'library' || (hasRaised && edition < 2024));
  const sources = crates
    .flatMap((crate) => moduleTreeOf(crate).files)
    .filter(({ source }) => mayReturnImplTrait(source.code) || mayIncludeDocs(source.code))
    .flatMap((scope) =>
      scannedSourcesOf(scope.source, { loader: program, pkg }, () => ({
        scope,
        host: scope,
        otherScopes: [],
        edition: scope.crate.edition,
        rules: ALL_RULES,
      })),
    );
  return scanSources({ sources: withoutRepeats(sources) }, { ignoreAllow: true });
}

/** Compares the packages of one repository with one of its commits. */
export class Comparer {
  private readonly manifests = new Manifests();
  private readonly program = new Program(this.manifests, new Set());
  private readonly versions = new Map<Package, Promise<FunctionVersion[]>>();

  constructor(
    private readonly revision: Revision,
    private readonly name: string,
    private readonly result: Comparison,
  ) {}

  async compare(packages: ReadonlyMap<Package, RpitFunction[]>): Promise<void> {
    this.revision.preload([...packages.keys()].flatMap((pkg) => this.packageThen(pkg)?.manifest.directory ?? []));
    for (const [pkg, functions] of packages) {
      if (!this.packageThen(pkg))
        this.result.notes.push(`${pkg.name} is not in ${this.name}, so only what older members re-export was compared`);
      const current = new Map(this.read(functions));
      const isOn2024 = pkg.edition === 2024 || functions.some(({ scanned }) => scanned.edition === 2024);
      const matching = new Matching(await this.versionsThen(pkg, isOn2024), [...current.values()]);
      for (const [fn, version] of current) {
        const found = matching.earlierVersionsOf(version);
        this.record(fn, version, found.length > 0 ? found : await this.movedFromDependents(fn, version));
      }
      this.addHelpers(current, matching);
    }
  }

  /** Compares the private functions that a widened one names, as its result may be theirs. */
  private addHelpers(current: ReadonlyMap<RpitFunction, FunctionVersion>, matching: Matching): void {
    const { earlier } = this.result;
    const hasGrown = ([fn, { captures }]: [RpitFunction, FunctionVersion]): boolean =>
      earlier.get(fn)?.some((old, site) => [...(captures[site] ?? [])].some((position) => !old?.has(position))) ??
      false;
    const byName = groupBy(
      [...current].filter(([fn]) => !earlier.has(fn)),
      ([fn]) => fn.item.name,
    );
    const widened = [...current].filter(hasGrown);
    for (const [{ item }] of widened) {
      for (const name of item.tokens.names(item.body ?? item.last, item.last)) {
        const helpers = byName.get(name) ?? [];
        byName.delete(name);
        for (const [fn, version] of helpers) this.record(fn, version, matching.earlierVersionsOf(version, true));
        widened.push(...helpers.filter(hasGrown));
      }
    }
  }

  private readonly packageThen = memoize((pkg: Package): Package | undefined =>
    attempt(() => earlierPackage(pkg, this.revision, this.manifests), this.report),
  );

  private versionsThen(pkg: Package, isOn2024: boolean): Promise<FunctionVersion[]> {
    return cached(this.versions, pkg, async () => {
      const old = this.packageThen(pkg);
      const scan = old && (await attempt(() => scanEarlier(old, this.program, isOn2024), this.report));
      scan?.errors.forEach(this.report);
      if (scan && isOn2024) this.countUnreadable(scan.unreadable);
      return this.read(scan?.functions ?? []).map(([, version]) => version);
    });
  }

  /** A function may have moved here from a member that still has it under its old path. */
  private async movedFromDependents(fn: RpitFunction, version: FunctionVersion): Promise<FunctionVersion[]> {
    const { crate } = fn.enclosure.scope;
    const found: FunctionVersion[] = [];
    for (const dependent of version.publicKeys.length > 0 ? crate.loader.dependents(crate) : []) {
      const { pkg } = dependent;
      const publicKeys = publicKeysOf(fn, dependent);
      if (!pkg || publicKeys.length === 0 || !isInside(this.revision.git.top, pkg.manifest.path)) continue;
      const matching = new Matching(await this.versionsThen(pkg, pkg.edition === 2024), []);
      found.push(...matching.earlierVersionsOf({ ...version, publicKeys, privateKey: '', looseKey: '' }));
    }
    return found;
  }

  private readonly report = ({ path: file, message }: FileError): void => {
    this.result.errors.push(new FileError(this.revision.originalOf(file), `at ${this.name}: ${message}`));
  };

  private read(functions: readonly RpitFunction[]): [RpitFunction, FunctionVersion][] {
    return functions.flatMap((fn): [RpitFunction, FunctionVersion][] => {
      const version = guarded(fn.enclosure.scope.source.path, () => versionOf(fn), this.report);
      return version ? [[fn, version]] : [];
    });
  }

  private record(fn: RpitFunction, version: FunctionVersion, found: readonly FunctionVersion[]): void {
    const same = found.filter(({ lifetimeShape }) => lifetimeShape === version.lifetimeShape);
    if (same.length > 0) this.result.earlier.set(fn, earlierCaptures(version, same));
    else if (found.some(({ isUnsure }) => isUnsure !== version.isUnsure)) {
      const detail = 'the type of an argument could be found in only one of the two revisions';
      const span = fn.header.type ?? fn.item.tokens.span(fn.item.keyword);
      this.result.skips.push(
        skipAt(fn.enclosure.scope.source, span, { reason: 'not-compared', detail, changesMeaning: false }),
      );
    }
  }

  private countUnreadable(sites: readonly UnreadableSite[]): void {
    for (const file of unique(sites.map(({ scanned }) => this.revision.originalOf(scanned.scope.source.path)))) {
      const detail = 'it had a site that cannot be read, which the raised edition may have widened';
      this.result.skips.push({ reason: 'not-compared', file, detail, changesMeaning: false });
    }
  }
}
