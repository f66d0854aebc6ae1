import { cached, groupBy, memoize } from '../../support/collections.js';
import { declarationsOf } from '../manifest/declarations.js';
import type { Package } from '../manifest/manifest.js';
import type { DependencyLocator } from './dependencies.js';

/**
 * A set of packages of one `DependencyGraph`, with one bit for each. Combine sets with `&`, `|` and `~`. In a large
 * workspace most packages have hundreds of indirect dependents, so arrays would take quadratic time and memory.
 */
export type PackageSet = bigint;

export const NO_PACKAGES: PackageSet = 0n;

/** The reverse dependency graph of some packages. A dependency is located only when a query needs that edge. */
export class DependencyGraph {
  private readonly positions: Map<Package, number>;
  private readonly declarationsByName;
  private readonly dependents = new Map<Package, PackageSet>();

  constructor(
    readonly packages: readonly Package[],
    private readonly dependencies: DependencyLocator,
  ) {
    this.positions = new Map(packages.map((pkg, position) => [pkg, position]));
    this.declarationsByName = groupBy(
      packages.flatMap((user) => declarationsOf(user).map((declaration) => ({ user, declaration }))),
      ({ declaration }) => declaration.packageName,
    );
  }

  /** The set of the given packages. Those that are not in the graph are ignored. */
  setOf(packages: Iterable<Package>): PackageSet {
    let set = NO_PACKAGES;
    for (const pkg of packages) {
      const position = this.positions.get(pkg);
      if (position !== undefined) set |= 1n << BigInt(position);
    }
    return set;
  }

  /** The members of a set, in the order of `packages`. */
  *packagesIn(set: PackageSet): Generator<Package> {
    const bits = set.toString(2);
    for (let end = bits.length; end > 0;) {
      end = bits.lastIndexOf('1', end - 1);
      const pkg = end < 0 ? undefined : this.packages[bits.length - 1 - end];
      if (pkg) yield pkg;
    }
  }

  /** The packages that depend on `pkg`, directly or indirectly, by any kind of dependency and on any platform. */
  dependentsOf(pkg: Package): PackageSet {
    return cached(this.dependents, pkg, () => {
      const unsolved = this.unsolvedDependentsFirst(pkg);
      // One round is enough unless dev-dependencies form a cycle. The last round only confirms the result.
      for (let hasGrown = true; hasGrown;) {
        hasGrown = false;
        for (const used of unsolved) {
          const direct = this.directDependentsOf(used);
          const all = direct.reduce((set, user) => set | this.knownDependentsOf(user), this.setOf(direct));
          hasGrown ||= all !== this.knownDependentsOf(used);
          this.dependents.set(used, all);
        }
      }
      return this.knownDependentsOf(pkg);
    });
  }

  private knownDependentsOf(pkg: Package): PackageSet {
    return this.dependents.get(pkg) ?? NO_PACKAGES;
  }

  private readonly directDependentsOf = memoize((pkg: Package): Package[] =>
    (this.declarationsByName.get(pkg.name) ?? [])
      .filter(({ user, declaration }) => this.dependencies.locate(user, declaration) === pkg)
      .map(({ user }) => user),
  );

  /**
   * `start` and its dependents, except those whose own dependents are already cached. Each comes after the packages
   * that depend on it. This is a depth-first search with its own stack, because a chain of crates can be deeper than
   * the call stack.
   */
  private unsolvedDependentsFirst(start: Package): Package[] {
    const finished: Package[] = [];
    const visited = new Set([start]);
    const stack = [{ pkg: start, users: [...this.directDependentsOf(start)] }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const user = top.users.pop();
      if (!user) {
        finished.push(top.pkg);
        stack.pop();
      } else if (!visited.has(user) && !this.dependents.has(user)) {
        visited.add(user);
        stack.push({ pkg: user, users: [...this.directDependentsOf(user)] });
      }
    }
    return finished;
  }
}
