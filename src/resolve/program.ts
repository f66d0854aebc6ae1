import path from 'node:path';
import { cached, compareText, groupBy, lazy, memoize, unique } from '../support/collections.js';
import { attempt, type FileError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { frontmatterOf } from '../syntax/lex/preamble.js';
import { Source } from '../syntax/source.js';
import { Dependencies } from '../workspace/dependencies/dependencies.js';
import { exists, readText, realPath } from '../workspace/files/disk.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Manifest, Manifests, Package } from '../workspace/manifest/manifest.js';
import { workspaceMembers } from '../workspace/manifest/members.js';
import { isRunByCargo, isScript, scriptPackage } from '../workspace/manifest/script.js';
import { libraryName, libraryOf, type Target, targetsOf } from '../workspace/manifest/targets.js';
import { walk } from '../workspace/files/walk.js';
import { filesBySource, findAnywhere, moduleTreeOf } from './module-tree.js';
import { Crate, type Loader, type Scope } from './scope.js';

/** All the crates that one run touches, each read as late and as little as possible. */
export class Program implements Loader {
  /** The packages that load files by a path that leads upwards, and so may share them with another crate. */
  readonly packagesLoadingAbove = new Set<Package>();
  private readonly scripts: Source[] = [];
  private readonly sources = new Map<string, Source | undefined>();
  /** By target, or outside a package by root file. */
  private readonly crates = new Map<Target | string, Crate | undefined>();
  private readonly externsByName = memoize<Package, Map<string, (Crate | undefined)[]>>(() => new Map());
  private readonly dependencies: Dependencies;

  /** `walked` has real paths of files that are known to exist. It is absent for text with no files around it. */
  constructor(
    private readonly manifests: Manifests,
    private readonly walked?: ReadonlySet<string>,
    cwd = process.cwd(),
  ) {
    this.dependencies = new Dependencies(manifests, attempt(() => realPath(cwd)) ?? cwd);
  }

  /** The Source of a file that the caller has read already. */
  adopt(file: string, text: string): Source {
    const source = this.sources.get(file) ?? new Source(file, text);
    this.sources.set(file, source);
    return source;
  }

  /** Remembers a file if it is a script, as its modules have its edition. */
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

  /** Cargo's files that have so far kept a dependency from being found. */
  cargoFileErrors(): FileError[] {
    return [...this.dependencies.faults.values()];
  }

  dependents({ pkg, kind }: Crate): Crate[] {
    // A fragment may be part of the library.
    return pkg && (kind === 'library' || kind === 'fragment') ? this.usersOfLibrary(pkg) : [];
  }

  siblings(crate: Crate): Crate[] {
    if (!crate.pkg || crate.kind === 'doctest') return [crate];
    return crate.kind === 'fragment' ? [crate, ...this.familyOf(crate.pkg)] : this.familyOf(crate.pkg);
  }

  strays({ pkg, kind, root }: Crate): Source[] {
    if (!pkg || kind === 'doctest' || isScript(pkg.manifest)) return [];
    const directory = kind === 'fragment' ? pkg.manifest.directory : root.pathDirectory;
    return this.straysOf(pkg).filter((source) => isInside(directory, source.path));
  }

  readonly cratesOf = memoize((pkg: Package): Crate[] =>
    targetsOf(pkg).flatMap((target) => this.crateOf(pkg, target) ?? []),
  );

  /** For some packages: each file of their crates, with its scope in each crate that has it. */
  readonly scopesIn = memoize((packages: Iterable<Package>): Map<Source, Scope[]> => {
    const crates = [...packages].flatMap((pkg) => this.cratesOf(pkg));
    return groupBy(
      crates.flatMap((crate) => [...filesBySource(crate).values()]),
      ({ source }) => source,
    );
  });

  /** The crate of a file that is a cargo script. Throws a FileError if its frontmatter is broken. */
  readonly scriptCrate = memoize(({ path: file, raw }: Source): Crate | undefined => {
    const frontmatter = frontmatterOf(raw);
    if (frontmatter === undefined && !isRunByCargo(raw)) return undefined;
    // Blank lines stand in for those above it, so that an error names the line of the file.
    const above = raw.slice(0, raw.indexOf(frontmatter ?? '')).replace(/[^\n]/g, '');
    return this.cratesOf(scriptPackage(file, above + (frontmatter ?? '')))[0];
  });

  /** A file's scope in each of the run's scripts that has it as a module. */
  scopesInScripts(source: Source): Scope[] {
    return this.scripts.flatMap((script) => {
      const crate = attempt(() => this.scriptCrate(script));
      return (crate && findAnywhere(crate, source)) ?? [];
    });
  }

  looseCrate(root: string, edition: Edition): Crate | undefined {
    return cached(this.crates, root, () => {
      const source = this.source(root);
      return source && new Crate(this, source, 'loose', edition, undefined);
    });
  }

  private readonly usersOfLibrary = memoize((pkg: Package): Crate[] => {
    const library = this.libraryCrate(pkg);
    if (!library) return [];
    const candidates = unique([...this.membersOf(pkg.root), ...this.walkedPackages()]);
    return [pkg, ...this.dependencies.dependentsAmong(candidates, pkg)]
      .flatMap((user) => attempt(() => this.cratesOf(user)) ?? [])
      .filter((crate) => crate !== library);
  });

  private readonly membersOf = memoize((root: Manifest): Package[] => workspaceMembers(this.manifests, root));

  private readonly walkedPackages = lazy((): Package[] =>
    unique([...(this.walked ?? [])].flatMap((file) => this.ownerOf(file) ?? [])),
  );

  private ownerOf(file: string): Package | undefined {
    return attempt(() => this.manifests.packageOf(this.manifests.nearest(path.dirname(file))));
  }

  /** The crates of a package, and of those that it shares files with. Each of them gives the same list. */
  private readonly familyOf = memoize((pkg: Package): Crate[] => {
    const family = new Set([pkg]);
    const links = [...this.packagesLoadingAbove].map((one) => this.packagesIn(one));
    for (const member of family)
      for (const linked of links) if (linked.has(member)) for (const other of linked) family.add(other);
    return [...family]
      .sort((a, b) => compareText(a.manifest.path, b.manifest.path))
      .flatMap((one) => this.cratesOf(one));
  });

  /** The packages whose files are in a package's crates. */
  private readonly packagesIn = memoize((pkg: Package): Set<Package> => {
    const files = this.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files);
    return new Set([pkg, ...files.flatMap(({ source }) => this.ownerOf(source.path) ?? [])]);
  });

  private readonly straysOf = memoize((pkg: Package): Source[] => {
    const reached = new Set(
      this.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files.map(({ source }) => source.path)),
    );
    const isStray = (file: string, directory: string): boolean =>
      !reached.has(file) && attempt(() => this.manifests.nearest(directory)) === pkg.manifest;
    return walk([pkg.manifest.directory], { manifests: this.manifests }).files.flatMap(({ path: file, directory }) =>
      isStray(file, directory) ? (this.source(file) ?? []) : [],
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
