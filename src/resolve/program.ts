import path from 'node:path';
import { Source } from '../syntax/source.js';
import { cached, memoize } from '../workspace/collections.js';
import { Dependencies } from '../workspace/dependencies.js';
import { ancestors, exists, isInside, readText, realPath } from '../workspace/disk.js';
import { DEFAULT_EDITION, type Edition } from '../workspace/edition.js';
import { attempt } from '../workspace/errors.js';
import type { Manifests, Package } from '../workspace/manifest.js';
import { hasMixedEditions, libraryName, libraryOf, type Target, targetsOf } from '../workspace/targets.js';
import { walk } from '../workspace/walk.js';
import { findAnywhere, findByConvention, moduleTreeOf } from './module-tree.js';
import { Crate, type Loader, type Scope } from './scope.js';

/** All the crates that one run touches, each read as late and as little as possible. */
export class Program implements Loader {
  private readonly sources = new Map<string, Source | undefined>();
  private readonly crates = new Map<string, Crate | undefined>();
  private readonly externsByName = memoize<Package, Map<string, (Crate | undefined)[]>>(() => new Map());
  private readonly dependencies: Dependencies;

  /** `readsDisk` is off for a string or standard input, which has no files around it. */
  constructor(
    private readonly manifests: Manifests,
    private readonly readsDisk: boolean,
  ) {
    this.dependencies = new Dependencies(manifests);
  }

  /** The Source of a file that the caller has read already. */
  adopt(file: string, text: string): Source {
    const source = this.sources.get(file) ?? new Source(file, text);
    this.sources.set(file, source);
    return source;
  }

  source(file: string): Source | undefined {
    return cached(this.sources, file, () => {
      if (!this.readsDisk || !exists(file)) return undefined;
      return attempt(() => {
        const real = realPath(file);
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

  siblings(crate: Crate): Crate[] {
    if (!crate.pkg || crate.kind === 'doctest') return [crate];
    return crate.kind === 'fragment' ? [crate, ...this.cratesOf(crate.pkg)] : this.cratesOf(crate.pkg);
  }

  strays({ pkg, kind, root }: Crate): Source[] {
    if (!pkg || kind === 'doctest') return [];
    const directory = kind === 'fragment' ? pkg.manifest.directory : root.pathDirectory;
    return this.straysOf(pkg).filter((source) => isInside(directory, source.path));
  }

  cratesOf(pkg: Package): Crate[] {
    return targetsOf(pkg).flatMap((target) => this.crateOf(pkg, target) ?? []);
  }

  /** A file's scope in its package. Of several crates that share it, the one with the oldest edition counts. */
  locate(source: Source, pkg: Package): Scope {
    if (!hasMixedEditions(pkg)) {
      const under = (target: Target | undefined): Scope | undefined => {
        const crate =
          target && isInside(path.dirname(target.root), source.path) ? this.crateOf(pkg, target) : undefined;
        return crate && findByConvention(crate.root, source);
      };
      const found = under(libraryOf(pkg)) ?? under(targetsOf(pkg).find(({ root }) => root === source.path));
      if (found) return found;
      for (const target of targetsOf(pkg)) {
        const scope = under(target);
        if (scope) return scope;
      }
    }
    return this.search(source, [pkg]) ?? new Crate(this, source, 'fragment', pkg.edition, pkg).root;
  }

  /** The scope of a file outside any package: in one that reaches out to it, under a lib.rs or main.rs, or alone. */
  locateLoose(source: Source, packages: readonly Package[], edition: Edition = DEFAULT_EDITION): Scope {
    const found = this.search(source, packages);
    if (found) return found;
    for (const directory of ancestors(path.dirname(source.path))) {
      for (const root of ['lib.rs', 'main.rs'].flatMap((name) => this.source(path.join(directory, name)) ?? [])) {
        const crate = cached(this.crates, root.path, () => new Crate(this, root, 'loose', edition, undefined));
        const scope = crate && findAnywhere(crate, source);
        if (scope) return scope;
      }
    }
    return new Crate(this, source, 'loose', edition, undefined).root;
  }

  private search(source: Source, packages: readonly Package[]): Scope | undefined {
    const crates = packages.flatMap((pkg) => this.cratesOf(pkg)).sort((a, b) => a.edition - b.edition);
    for (const crate of crates) {
      const found = findAnywhere(crate, source);
      if (found) return found;
    }
    return undefined;
  }

  private readonly straysOf = memoize((pkg: Package): Source[] => {
    const reached = new Set(
      this.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files.map(({ source }) => source.path)),
    );
    const isStray = (file: string, directory: string): boolean =>
      !reached.has(file) && attempt(() => this.manifests.nearest(directory)) === pkg.manifest;
    return walk([pkg.manifest.directory]).files.flatMap(({ path: file, directory }) =>
      isStray(file, directory) ? (this.source(file) ?? []) : [],
    );
  });

  private libraryCrate(pkg: Package): Crate | undefined {
    const target = attempt(() => libraryOf(pkg));
    return target && this.crateOf(pkg, target);
  }

  private crateOf(pkg: Package, { root, edition, isLibrary }: Target): Crate | undefined {
    return cached(this.crates, `${pkg.manifest.path}\0${root}`, () => {
      const source = this.source(root);
      return source && new Crate(this, source, isLibrary ? 'library' : 'program', edition, pkg);
    });
  }
}
