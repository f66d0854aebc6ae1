// Decides which doctests each build compiles. scratch/doctests turns them into code.
import path from 'node:path';
import { allDoctests } from '../../resolve/doctests.js';
import { doctestsOf, type ScannedDoctest } from '../../scan/all-code.js';
import type { Selection } from '../../scan/selection.js';
import { type Build, errorsIn, isClean } from '../../scratch/build.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import {
  type DoctestGenerator,
  type DoctestToCompile,
  type DocumentedLibrary,
  generateDoctests,
} from '../../scratch/doctests/generate.js';
import type { Draft } from '../../scratch/draft.js';
import { cached, groupBy } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { ALWAYS, anyOf, type Cfg, showCfg } from '../../syntax/cfg/predicate.js';
import { attributesForDoctests, outlineOfDoctest } from '../../syntax/doctests/program.js';
import { Source } from '../../syntax/source.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { Member } from '../../toolchain/metadata.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { type CfgRegion, regionAt } from '../configurations/regions.js';
import { solutionsOf } from '../configurations/solve.js';

/** A doctest of the user's own files. */
interface KnownDoctest extends Omit<DoctestToCompile, 'source'> {
  scanned: ScannedDoctest;
  /** Its index among the doctests of its host file, which no edit of ours changes. */
  ordinal: number;
  place: FileSpan;
}

/** What rustdoc sets while it collects doctests, unlike the build of an example. */
const RUSTDOC_OPTIONS = new Map([
  ['doc', ALWAYS],
  ['doctest', ALWAYS],
  ['test', anyOf([])],
]);

function asRustdocSeesIt(cfg: Cfg): Cfg {
  if (cfg.kind === 'option') return RUSTDOC_OPTIONS.get(cfg.option) ?? cfg;
  return cfg.kind === 'not'
    ? { ...cfg, operand: asRustdocSeesIt(cfg.operand) }
    : { ...cfg, operands: cfg.operands.map(asRustdocSeesIt) };
}

function conditionOf({ scope: { source }, host }: ScannedDoctest, regions: readonly CfgRegion[]): Cfg {
  const offset =
    source.file === host.source ? source.offset : host.source.raw.indexOf(`${path.basename(source.path)}"`);
  const own = regions.filter(({ crateRoot }) => crateRoot === host.crate.root.source.path);
  return asRustdocSeesIt(regionAt(own, Math.max(0, offset))?.condition ?? ALWAYS);
}

function knownDoctests(
  selection: Selection,
  members: readonly Member[],
  regions: readonly CfgRegion[],
): KnownDoctest[] {
  const regionsByFile = groupBy(regions, ({ source }) => source.path);
  const libraries = new Map<string, DocumentedLibrary | undefined>();
  return doctestsOf(selection).flatMap((scanned, id) => {
    const { host, scope, edition, hasOwnEdition } = scanned;
    const packageDirectory = host.crate.pkg?.manifest.directory;
    if (packageDirectory === undefined || host.crate.kind !== 'library') return [];
    const library = cached(libraries, packageDirectory, () => {
      const target = members
        .find(({ directory }) => directory === packageDirectory)
        ?.targets.find(({ doctest }) => doctest);
      const attributes = attributesForDoctests(host.crate.root.source);
      return target && { packageDirectory, crateName: target.name.replaceAll('-', '_'), attributes };
    });
    const condition = conditionOf(scanned, regionsByFile.get(host.source.path) ?? []);
    // rustdoc never sees the documentation of an item under `cfg(test)`.
    const [way] = solutionsOf(condition, () => undefined);
    if (!library || !way) return [];
    const { source } = scope;
    return {
      id,
      library,
      scanned,
      hostFile: host.source.path,
      ordinal: allDoctests(host.source, host.crate).findIndex((one) => one.source === source),
      place: { file: source.path, start: source.offset, end: source.offset + source.code.length },
      edition,
      condition: showCfg(condition),
      // On edition 2015 a path in `use` starts at the root of the crate.
      hasOwnCrate: hasOwnEdition || edition === 2015 || !outlineOfDoctest(source).worksAsModule,
    };
  });
}

export class DoctestTracker {
  private readonly all: readonly KnownDoctest[];
  private readonly byFile: ReadonlyMap<string, KnownDoctest[]>;
  private readonly chosen = new Map<Configuration, Set<KnownDoctest>>();
  private readonly compiled = new Set<KnownDoctest>();

  constructor(selection: Selection, members: readonly Member[], regions: readonly CfgRegion[]) {
    this.all = knownDoctests(selection, members, regions);
    this.byFile = groupBy(this.all, ({ place }) => place.file);
  }

  get count(): number {
    return this.all.length;
  }

  /** Where the doctests are that no working build has compiled. */
  get uncompiled(): (FileSpan & { isPartial: boolean })[] {
    return this.all
      .filter((doctest) => !this.compiled.has(doctest))
      .map(({ place, scanned }) => ({ ...place, isPartial: scanned.scope.source.doctest?.isPartial ?? false }));
  }

  /** For a place in the user's own file: whether its doctest was compiled, or undefined if it is in none. */
  isCompiled(span: FileSpan): boolean | undefined {
    const doctest = this.at(span);
    return doctest && this.compiled.has(doctest);
  }

  /** Has a configuration compile the doctests that no earlier one has, and those with a `cfg` of their own. */
  chooseFor(configuration: Configuration): void {
    const isWanted = (doctest: KnownDoctest): boolean => {
      const { source } = doctest.scanned.scope;
      return !source.doctest?.isPartial && (!this.compiled.has(doctest) || source.mayMention('cfg'));
    };
    this.chosen.set(configuration, new Set(configuration.targets === 'all' ? this.all.filter(isWanted) : []));
  }

  /**
   * Takes the doctests that have errors out of a configuration. True if that calls for another build, as an error in one
   * module keeps rustc from checking the others.
   * @param build in offsets of the user's own files
   */
  dropFailing(configuration: Configuration, build: Build): boolean {
    const errors = errorsIn(build).filter(({ unit }) => build.units.get(unit)?.isDoctest);
    const failing = errors.flatMap(({ spans }) => spans.flatMap((span) => this.at(span) ?? []).slice(0, 1));
    const dropped = failing.filter(
      (doctest) => !doctest.hasOwnCrate && this.chosen.get(configuration)?.delete(doctest),
    );
    return dropped.length > 0;
  }

  /** @param build one that works, in offsets of the user's own files */
  recordCompiled(build: Build): void {
    const hits = build.probeHits.filter(({ unit }) => build.units.get(unit)?.isDoctest && isClean(build, unit));
    for (const doctest of hits.flatMap((hit) => this.at(hit) ?? [])) this.compiled.add(doctest);
  }

  /** @param edition the one that every chosen package has at least */
  generatorOn(edition: Edition): DoctestGenerator {
    return (tried, configuration) => {
      const sourceOf = this.readerOf(tried);
      const doctests = [...(this.chosen.get(configuration) ?? [])].flatMap((doctest) => {
        const source = sourceOf(doctest);
        const isFixed = doctest.scanned.hasOwnEdition || doctest.edition > edition;
        return source ? [{ ...doctest, source, edition: isFixed ? doctest.edition : edition }] : [];
      });
      return generateDoctests(doctests, tried);
    };
  }

  private at({ file, start }: FileSpan): KnownDoctest | undefined {
    return this.byFile.get(file)?.find(({ place }) => place.start <= start && start <= place.end);
  }

  /** Finds each doctest again in the edited documentation. */
  private readerOf(tried: Draft): (doctest: KnownDoctest) => Source | undefined {
    const sources = new Map<string, Source | undefined>();
    const loader = {
      source: (file: string): Source | undefined =>
        cached(sources, file, () => attempt(() => new Source(file, tried.textOf(file)))),
    };
    const byHost = new Map<string, Source[]>();
    return ({ scanned: { scope, host }, hostFile, ordinal }) => {
      if (!tried.files.has(scope.source.path)) return scope.source;
      return cached(byHost, hostFile, () => {
        const edited = loader.source(hostFile);
        return edited ? allDoctests(edited, { loader, pkg: host.crate.pkg }).map(({ source }) => source) : [];
      })[ordinal];
    };
  }
}
