import path from 'node:path';
import { includedDocs, mayIncludeDocs } from '../resolve/doctests.js';
import { mayLoadFileAbove } from '../resolve/module-tree.js';
import { scopesOutsidePackage } from '../resolve/placement.js';
import { CrateDatabase } from '../resolve/program.js';
import type { Crate } from '../resolve/scope.js';
import { cached, groupBy } from '../support/collections.js';
import { attempt, type FileError, guarded } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { includesBuildOutput, mayInclude, mayLoadUnwalked, pathsLoadedBy } from '../syntax/items/includes.js';
import { lineEndingError } from '../syntax/lex/line-endings.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import { Source } from '../syntax/source.js';
import { isFile, readText, realPath } from '../workspace/files/disk.js';
import { type Manifest, ManifestCache, type Package } from '../workspace/manifest/manifest.js';
import { type FoundFile, ignoreLookupOf, isGenerated, type WalkResult, walk } from '../workspace/files/walk.js';
import { SkippedFileCounter } from './skipped-files.js';
import { Exclusions } from './exclusions.js';
import { type PathOptions, type SourceOptions } from './options.js';
import { hasPossibleSite, type ScannedSource, scannedSourcesOf, withoutRepeats } from './scanned-source.js';
import { scannedFile, CrateFinder } from './crate-finder.js';
import type { Skip, SkipReason } from './skips.js';

/** The files and packages that a run works on, and the files that it skips. */
export interface Selection {
  sources: ScannedSource[];
  /**
   * The real paths of the files that a patch may touch. A file that is only included as documentation may be missing
   * from this set.
   */
  editable: ReadonlySet<string>;
  /** The packages that contain the editable files. */
  packages: Package[];
  crates: () => Crate[];
  /** The package in a directory, even if it has no editable file. Undefined if `--exclude` matches its manifest. */
  packageAt: (directory: string) => Package | undefined;
  /** Looks up any editable Rust file, even a file that is not in `sources` because it has no `impl Trait`. */
  scannedSourceOf: (file: string) => ScannedSource | undefined;
  /** The text of any file, by its real path. Undefined if it cannot be read. */
  sourceOf: (file: string) => Source | undefined;
  /** Why a Rust or Markdown file is not to be edited: it is excluded, generated, vendored or only data. */
  whySkipped: (file: string) => SkipReason | undefined;
  /** The Rust files that are excluded, generated or vendored, whether or not they have an `impl Trait`. */
  skippedFiles: string[];
  /** Looks up a file from `skippedFiles`. Undefined if the file is not code of the selected packages. */
  skippedSourceOf: (file: string) => ScannedSource | undefined;
  /** The editable files, in packages on editions before 2024, that `include!` code written by a build script. */
  buildOutputUsers: string[];
  outwardLinks: string[];
  /** The skipped files that may have an `impl Trait` return type. */
  skips: Skip[];
  /**
   * The errors so far from reading `Cargo.lock` and cargo's configuration. Those files are read on demand, so call this
   * last.
   */
  cargoFileErrors: () => FileError[];
  errors: FileError[];
}

/** A selection of a single text, such as standard input, that belongs to no package. */
export function selectText(file: string, text: string, options: SourceOptions): Selection {
  const program = new CrateDatabase(new ManifestCache());
  const scopes = scopesOutsidePackage(program, program.adopt(file, text), [], options.edition);
  const scanned = scannedFile(scopes, options);
  const fault = lineEndingError(file, text);
  return {
    sources: fault ? [] : withoutRepeats(scannedSourcesOf(scanned.scope.source, scanned.scope.crate, () => scanned)),
    editable: new Set([file]),
    packages: [],
    crates: () => [scanned.scope.crate],
    packageAt: () => undefined,
    scannedSourceOf: () => scanned,
    sourceOf: (wanted) => (wanted === file ? scanned.scope.source : undefined),
    whySkipped: () => undefined,
    skippedFiles: [],
    skippedSourceOf: () => undefined,
    buildOutputUsers: [],
    outwardLinks: [],
    skips: [],
    cargoFileErrors: () => [],
    errors: fault ? [fault] : [],
  };
}

/** Walks the given paths and decides, for each file, whether the run works on it or skips it. */
class SelectionBuilder {
  private readonly walked: WalkResult;
  private readonly program: CrateDatabase;
  private readonly exclusions: Exclusions;
  private readonly crateFinder: CrateFinder;
  private readonly packages = new Set<Package>();
  private readonly found: Map<string, FoundFile>;
  private readonly taken = new Map<string, FoundFile>();
  /** The files that the selected files include as documentation, with `#[doc = include_str!(..)]`. */
  private readonly included = new Set<string>();
  /** The files that must not be patched because they are excluded, generated or vendored. */
  private readonly declined: [FoundFile, SkipReason][] = [];
  private readonly unreadable: [FoundFile, FileError][] = [];
  private readonly buildOutputUsers: string[] = [];
  private readonly skips = new Map<string, Skip>();
  private readonly skipReasons = new Map<string, SkipReason | undefined>();
  private readonly scannedFiles = new Map<Source, ScannedSource | undefined>();
  private readonly report = (error: FileError): number => this.walked.errors.push(error);

  constructor(
    given: readonly string[],
    cwd: string,
    options: PathOptions,
    private readonly manifests: ManifestCache,
  ) {
    this.walked = walk(given, { manifests, forceExcludeFrom: options.forceExclude ? cwd : undefined });
    this.found = new Map(this.walked.files.map((file) => [file.path, file]));
    this.program = new CrateDatabase(manifests, new Set(this.found.keys()), cwd);
    this.exclusions = new Exclusions(manifests, given, cwd, options.exclude);
    this.crateFinder = new CrateFinder(
      this.program,
      manifests,
      this.exclusions,
      this.walked.packageDirectories,
      options,
    );
  }

  select(): Selection {
    const { walked, program, exclusions, manifests, taken, report } = this;
    const possible: FoundFile[] = [];
    // Reading a file can add the files that it includes to `found`, and this loop then visits them too.
    for (const file of this.found.values()) if (attempt(() => this.read(file), report)) possible.push(file);
    const scanned = possible.flatMap((file) => guarded(file.path, () => this.sourcesIn(file), report) ?? []);
    for (const [file, error] of this.unreadable) if (!attempt(() => this.skipIfNotCode(file, undefined))) report(error);
    const declined = new SkippedFileCounter(this.crateFinder, [...this.packages]);
    const skips = [
      ...this.declined.map(([file, reason]) => declined.skipOf(file, reason)),
      ...walked.skipped.map((skipped) => declined.skipOfUnwalked(skipped)),
    ];
    for (const skip of skips) if (skip) this.skips.set(skip.file, skip);
    for (const directory of walked.packageDirectories.filter((one) => !exclusions.isExcludedByFlag(one, true)))
      attempt(() => exclusions.settingsOf(manifests.nearest(directory) as Manifest), report);

    const included = [...this.included].filter((file) => exclusions.isGiven(file) && !this.whyNotIncluded(file));
    const sources = [...groupBy(withoutRepeats(scanned), ({ scope }) => scope.source.path)].flatMap(([file, own]) =>
      taken.has(file) || this.admitsIncluded(file, own) ? own : [],
    );
    return {
      sources,
      editable: new Set([...taken.keys(), ...included]),
      packages: [...this.packages],
      crates: () => [...this.packages].flatMap((pkg) => program.cratesOf(pkg)),
      packageAt: (directory) =>
        exclusions.isExcludedByFlag(path.join(directory, 'Cargo.toml'))
          ? undefined
          : this.crateFinder.packageAt(directory),
      scannedSourceOf: (file) => this.inItsCrate(taken.get(file)),
      sourceOf: (file) => program.source(file),
      whySkipped: (file) => cached(this.skipReasons, file, () => this.whySkipped(file)),
      skippedFiles: this.declined.map(([file]) => file.path),
      skippedSourceOf: (file) => {
        const found = { path: file, directory: path.dirname(file), isNamed: false };
        const scanned = this.inItsCrate(found);
        return scanned && declined.isCodeOfRun(found, scanned) ? scanned : undefined;
      },
      buildOutputUsers: this.buildOutputUsers.filter((file) => taken.has(file)),
      outwardLinks: walked.outwardLinks,
      skips: [...this.skips.values()],
      cargoFileErrors: () => program.cargoFileErrors(),
      errors: walked.errors,
    };
  }

  private inItsCrate(found: FoundFile | undefined): ScannedSource | undefined {
    const source = found && this.program.source(found.path);
    return (
      source && cached(this.scannedFiles, source, () => attempt(() => this.crateFinder.scannedSourceOf(source, found)))
    );
  }

  private whySkipped(file: string): SkipReason | undefined {
    const found = this.taken.get(file);
    if (!found) return this.skips.get(file)?.reason ?? this.whyNotIncluded(file);
    return found.isNamed ? undefined : attempt(() => this.crateFinder.whyNotCode(found, this.inItsCrate(found)));
  }

  /**
   * Reads a file and either selects or skips it. Returns true if the file is selected and may have an `impl Trait`
   * return type.
   */
  private read(found: FoundFile): boolean {
    const { path: file, directory, isNamed } = found;
    const { manifests, program } = this;
    // A broken manifest, such as a template or a test fixture, is an error only if a file under it may return
    // `impl Trait`.
    if (manifests.isBrokenAt(directory) && !mayReturnImplTrait(attempt(() => readText(file)) ?? '')) return false;
    if (this.exclusions.isExcluded(file, directory)) return this.decline(found, 'excluded');
    const pkg = this.crateFinder.packageAt(directory);
    const text = attempt(
      () => readText(file),
      (error) => this.unreadable.push([found, error]),
    );
    if (text === undefined) return false;
    if (pkg && mayLoadFileAbove(text)) program.packagesLoadingAbove.add(pkg);
    program.noteScript(file, text);
    const includes = mayInclude(text);
    if (includes) this.crateFinder.dataFiles.includers.push(file);
    if (mayLoadUnwalked(text)) this.addLoadedBy(new Source(file, text), pkg);
    if (!isNamed && isGenerated(text)) return this.decline(found, 'generated');
    this.taken.set(file, found);
    if (pkg) this.packages.add(pkg);
    if (includes && pkg && pkg.edition < 2024 && includesBuildOutput(new Source(file, text)))
      this.buildOutputUsers.push(file);
    if (!mayReturnImplTrait(text) && !(includes && mayIncludeDocs(text))) return false;
    const fault = lineEndingError(file, text);
    if (fault) this.unreadable.push([found, fault]);
    else program.adopt(file, text);
    return !fault;
  }

  /**
   * Adds the files that `source` loads with `include!` or `#[path]`. The directory walk finds only `.rs` files outside
   * vendored folders, so it may have missed them.
   */
  private addLoadedBy(source: Source, pkg: Package | undefined): void {
    const loaded = pathsLoadedBy(source, pkg?.manifest.directory).asCode;
    for (const file of loaded.flatMap((one) => attempt(() => realPath(one)) ?? [])) {
      if (this.found.has(file) || !isFile(file) || !this.exclusions.isGiven(file)) continue;
      const found = { path: file, directory: path.dirname(file), isNamed: false };
      if (this.isUnwalked(file)) this.decline(found, 'vendored');
      else this.found.set(file, found);
    }
  }

  private isUnwalked(file: string): boolean {
    const isInUnwalked = this.walked.skipped.some((skipped) => isInside(skipped.path, file));
    return isInUnwalked || ignoreLookupOf(this.manifests).rulesIn(path.dirname(file)).isIgnored(file, false);
  }

  private decline(found: FoundFile, reason: SkipReason): false {
    this.declined.push([found, reason]);
    this.skipReasons.set(found.path, reason);
    return false;
  }

  private sourcesIn(found: FoundFile): ScannedSource[] {
    const source = this.program.source(found.path);
    if (!source) return [];
    const origin = { loader: this.program, pkg: this.crateFinder.packageAt(found.directory) };
    const sources = scannedSourcesOf(source, origin, () => this.crateFinder.scannedSourceOf(source, found));
    const [own] = sources;
    if (!own || !this.skipIfNotCode(found, own)) {
      for (const { path: file } of includedDocs(source, origin)) this.included.add(file);
      return sources;
    }
    if (!hasPossibleSite(source, origin)) this.skips.delete(found.path);
    return [];
  }

  /** Skips a file that is not code, unless the user gave its path explicitly. Returns true if the file was skipped. */
  private skipIfNotCode(found: FoundFile, scanned: ScannedSource | undefined): boolean {
    const reason = found.isNamed ? undefined : this.crateFinder.whyNotCode(found, scanned);
    if (reason === undefined) return false;
    this.taken.delete(found.path);
    this.skips.set(found.path, { reason, file: found.path, changesMeaning: false });
    return true;
  }

  /** Whether to scan the doctests of a file that is included as documentation. If not, records the file as skipped. */
  private admitsIncluded(file: string, doctests: readonly ScannedSource[]): boolean {
    const reason = this.whyNotIncluded(file);
    this.skips.delete(file);
    if (reason) this.skips.set(file, { reason, file, changesMeaning: doctests.some(({ edition }) => edition < 2024) });
    return reason === undefined;
  }

  private whyNotIncluded(file: string): SkipReason | undefined {
    const directory = path.dirname(file);
    if (attempt(() => this.exclusions.isExcluded(file, directory))) return 'excluded';
    if (this.isUnwalked(file)) return 'vendored';
    return isGenerated(this.program.source(file)?.raw ?? '') ? 'generated' : undefined;
  }
}

/**
 * Finds and reads the files under `paths`. The result's `sources` are the files and doctests that may return
 * `impl Trait`.
 */
export function selectPaths(
  paths: readonly string[],
  cwd: string,
  options: PathOptions,
  manifests = new ManifestCache(),
): Selection {
  return new SelectionBuilder(
    paths.map((one) => path.resolve(cwd, one)),
    cwd,
    options,
    manifests,
  ).select();
}
