import path from 'node:path';
import { append, cached, compareText, lazy, memoize, unique } from '../support/collections.js';
import { attempt, type FileError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { frontmatterOf } from '../syntax/lex/preamble.js';
import { Source } from '../syntax/source.js';
import { DependencyLocator } from '../workspace/dependencies/dependencies.js';
import { DependencyGraph } from '../workspace/dependencies/graph.js';
import { exists, readText, realPath } from '../workspace/files/disk.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Manifest, ManifestCache, Package } from '../workspace/manifest/manifest.js';
import { workspaceMembers } from '../workspace/manifest/members.js';
import { isRunByCargo, isScript, scriptPackage } from '../workspace/manifest/script.js';
import { libraryName, libraryOf, type Target, targetsOf } from '../workspace/manifest/targets.js';
import { walk } from '../workspace/files/walk.js';
import { moduleTreeOf, scopesByFile } from './module-tree.js';
import { Crate, type CrateLoader, type Scope } from './scope.js';

/** All the files and crates that one run reads. Each is loaded when it is first needed, and only once. */
export class CrateDatabase implements CrateLoader {
  /**
   * The packages with a `#[path = "../.."]` or an `include!("../..")`, which may share files with another package. It
   * must be complete before the first call of `siblings`.
   */
  readonly packagesLoadingAbove = new Set<Package>();
  private readonly scripts: Source[] = [];
  private readonly sources = new Map<string, Source | undefined>();
  /**
   * Every crate loaded so far, keyed by its target or, for a crate outside any package, by the path of its root file.
   */
  private readonly crates = new Map<Target | string, Crate | undefined>();
  private readonly externsByName = memoize<Package, Map<string, (Crate | undefined)[]>>(() => new Map());
  private readonly unreachedByDirectory = memoize<Package, Map<string, Source[]>>(() => new Map());
  private readonly fileSharingGroups = new Map<Package, Crate[]>();
  private readonly dependencies: DependencyLocator;

  /**
   * `walked` has the real paths of the files that the run has found. Leave it out for text that is not on disk, such as
   * standard input: then no other file is read.
   */
  constructor(
    private readonly manifests: ManifestCache,
    private readonly walked?: ReadonlySet<string>,
    cwd = process.cwd(),
  ) {
    this.dependencies = new DependencyLocator(manifests, attempt(() => realPath(cwd)) ?? cwd);
  }

  /** Registers a file that the caller has already read, so that it is not read again. */
  adopt(file: string, text: string): Source {
    const source = this.sources.get(file) ?? new Source(file, text);
    this.sources.set(file, source);
    return source;
  }

  /** Remembers a file if it is a cargo script, because the modules that it loads have its edition. */
  noteScript(file: string, text: string): void {
    if (frontmatterOf(text) !== undefined || isRunByCargo(text)) this.scripts.push(this.adopt(file, text));
  }

  source(file: string): Source | undefined {
    return cached(this.sources, file, () => {
      const isWalked = this.walked?.has(file);
      if (!isWalked && !(this.walked && exists(file))) return undefined;
      return attempt(() => {
        const real = isWalked ? file : realPath(file);
        return this.sources.get(real) ?? this.adopt(real, readText(real));
      });
    });
  }

  externs({ pkg, kind }: Crate, name: string): (Crate | undefined)[] {
    if (!pkg) return [];
    if (kind !== 'library' && libraryName(pkg) === name && libraryOf(pkg)) return [this.libraryCrate(pkg)];
    return cached(this.externsByName(pkg), name, () =>
      this.dependencies.named(pkg, name).map((found) => found && this.libraryCrate(found)),
    );
  }

  declaresExtern({ pkg }: Crate, name: string): boolean {
    return pkg !== undefined && this.dependencies.declares(pkg, name);
  }

  isUnfetched({ pkg }: Crate, name: string): boolean {
    return pkg !== undefined && this.dependencies.isUnfetched(pkg, name);
  }

  /** The lock files and cargo configuration files that were needed to find a dependency, but could not be read. */
  cargoFileErrors(): FileError[] {
    return [...this.dependencies.fileErrors.values()];
  }

  dependents(crate: Crate): Crate[] {
    const { pkg } = crate;
    const graph = this.dependencyGraph(crate);
    if (!pkg || !graph) return [];
    return unique([pkg, ...graph.packagesIn(graph.dependentsOf(pkg))])
      .flatMap((user) => attempt(() => this.cratesOf(user)) ?? [])
      .filter((one) => one !== this.libraryCrate(pkg));
  }

  dependencyGraph({ pkg, kind }: Crate): DependencyGraph | undefined {
    // A file that no `mod` leads to (a `fragment`) may still be part of the library.
    if (!pkg || (kind !== 'library' && kind !== 'fragment') || !this.libraryCrate(pkg)) return undefined;
    return this.walkedRoots().has(pkg.root) ? this.graphOfRun() : this.graphOfOtherWorkspace(pkg.root);
  }

  siblings(crate: Crate): Crate[] {
    if (!crate.pkg || crate.kind === 'doctest') return [crate];
    return crate.kind === 'fragment'
      ? [crate, ...this.cratesSharingFilesWith(crate.pkg)]
      : this.cratesSharingFilesWith(crate.pkg);
  }

  unreachedFiles({ pkg, kind, root }: Crate): Source[] {
    if (!pkg || kind === 'doctest' || isScript(pkg.manifest)) return [];
    const directory = kind === 'fragment' ? pkg.manifest.directory : root.pathDirectory;
    return cached(this.unreachedByDirectory(pkg), directory, () =>
      this.unreachedFilesOf(pkg).filter((source) => isInside(directory, source.path)),
    );
  }

  readonly cratesOf = memoize((pkg: Package): Crate[] =>
    targetsOf(pkg).flatMap((target) => this.crateOf(pkg, target) ?? []),
  );

  /** For each file in the crates of some packages, its scope in every crate that loads it. */
  readonly scopesIn = memoize((packages: Iterable<Package>): Map<Source, Scope[]> =>
    scopesByFile([...packages].flatMap((pkg) => this.cratesOf(pkg))),
  );

  /** The crate of a file that is a cargo script. Throws a FileError if its frontmatter is broken. */
  readonly scriptCrate = memoize(({ path: file, raw }: Source): Crate | undefined => {
    const frontmatter = frontmatterOf(raw);
    if (frontmatter === undefined && !isRunByCargo(raw)) return undefined;
    // Pad the frontmatter with blank lines, so that a TOML error has the line number of the file.
    const above = raw.slice(0, raw.indexOf(frontmatter ?? '')).replace(/[^\n]/g, '');
    return this.cratesOf(scriptPackage(file, above + (frontmatter ?? '')))[0];
  });

  /** A file's scope in each of the run's scripts that has it as a module. */
  scopesInScripts(source: Source): Scope[] {
    return this.scopesByScriptFile().get(source) ?? [];
  }

  private readonly scopesByScriptFile = lazy(() =>
    scopesByFile(this.scripts.flatMap((script) => attempt(() => this.scriptCrate(script)) ?? [])),
  );

  looseCrate(root: string, edition: Edition): Crate | undefined {
    return cached(this.crates, root, () => {
      const source = this.source(root);
      return source && new Crate(this, source, 'loose', edition, undefined);
    });
  }

  /** One graph serves the whole run, because a path dependency can lead from one workspace into another. */
  private readonly graphOfRun = lazy(() => this.graphOfWorkspaces([...this.walkedRoots()]));

  private readonly graphOfOtherWorkspace = memoize((root: Manifest) => this.graphOfWorkspaces([root]));

  private graphOfWorkspaces(roots: readonly Manifest[]): DependencyGraph {
    const members = roots.flatMap((root) => workspaceMembers(this.manifests, root));
    return new DependencyGraph(unique([...members, ...this.walkedPackages()]), this.dependencies);
  }

  private readonly walkedRoots = lazy(() => new Set(this.walkedPackages().map(({ root }) => root)));

  private readonly walkedPackages = lazy((): Package[] =>
    unique([...(this.walked ?? [])].flatMap((file) => this.ownerOf(file) ?? [])),
  );

  private ownerOf(file: string): Package | undefined {
    return attempt(() => this.manifests.packageOf(this.manifests.nearest(path.dirname(file))));
  }

  /**
   * The crates of a package and of every package that shares source files with it, even indirectly. All those packages
   * get the same array, so they share the indexes that are cached for it.
   */
  cratesSharingFilesWith(pkg: Package): Crate[] {
    if (!this.fileSharingLinks().has(pkg)) return this.cratesOf(pkg);
    return cached(this.fileSharingGroups, pkg, () => {
      const group = new Set([pkg]);
      for (const member of group) for (const other of this.fileSharingLinks().get(member) ?? []) group.add(other);
      const crates = [...group]
        .sort((a, b) => compareText(a.manifest.path, b.manifest.path))
        .flatMap((member) => this.cratesOf(member));
      for (const member of group) this.fileSharingGroups.set(member, crates);
      return crates;
    });
  }

  /** For each package, the packages whose files it loads and those that load its files. */
  private readonly fileSharingLinks = lazy((): Map<Package, Package[]> => {
    const links = new Map<Package, Package[]>();
    for (const loading of this.packagesLoadingAbove) {
      for (const loaded of this.packagesLoadedBy(loading)) {
        append(links, loading, loaded);
        append(links, loaded, loading);
      }
    }
    return links;
  });

  /** The packages whose files are in a package's crates. */
  private packagesLoadedBy(pkg: Package): Package[] {
    const files = this.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files);
    return unique(files.flatMap(({ source }) => this.ownerOf(source.path) ?? []));
  }

  private readonly unreachedFilesOf = memoize((pkg: Package): Source[] => {
    const reached = new Set(
      this.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files.map(({ source }) => source.path)),
    );
    const isUnreached = (file: string, directory: string): boolean =>
      !reached.has(file) && attempt(() => this.manifests.nearest(directory)) === pkg.manifest;
    return walk([pkg.manifest.directory], { manifests: this.manifests }).files.flatMap(({ path: file, directory }) =>
      isUnreached(file, directory) ? (this.source(file) ?? []) : [],
    );
  });

  private libraryCrate(pkg: Package): Crate | undefined {
    const target = attempt(() => libraryOf(pkg));
    return target && this.crateOf(pkg, target);
  }

  crateOf(pkg: Package, target: Target): Crate | undefined {
    return cached(this.crates, target, () => {
      const source = this.source(target.root);
      return source && new Crate(this, source, target.isLibrary ? 'library' : 'program', target.edition, pkg);
    });
  }
}
