import { type LockedPackage, lockfileOf } from './lockfile.js';
import type { Package } from '../manifest/manifest.js';
import type { RequestedDependency } from './requested.js';
import { satisfies } from './versions.js';

/**
 * Looks up a chain of dependencies in Cargo.lock: one of `pkg`, then one of that, and so on. The result stops before
 * the first dependency that is not locked.
 */
export function lockedChain(pkg: Package, chain: readonly RequestedDependency[]): LockedPackage[] {
  const entries: LockedPackage[] = [];
  const lockfile = lockfileOf(pkg.root);
  for (const { packageName, requirement } of chain) {
    const listed = lockfile.dependenciesOf(entries.at(-1) ?? lockfile.entryOf(pkg), packageName);
    const entry = listed.find(({ version }) => listed.length === 1 || satisfies(version, requirement));
    if (!entry) break;
    entries.push(entry);
  }
  return entries;
}

function namePrefixOf(name: string): string | undefined {
  return name.split(/[-_]/)[0];
}

/**
 * The versions of syn that a procedural macro's package depends on. A package that only re-exports macros does not
 * depend on syn itself, so we also search its dependencies that share its name, as `tokio-macros` does for `tokio`.
 */
export function lockedSyn({ root }: Package, start: LockedPackage): string[] {
  const seen = new Set([start.name]);
  for (let level = [start]; level.length > 0;) {
    const dependencies = level.flatMap((dependent) =>
      dependent.dependencies.flatMap((entry) => {
        const [name = ''] = entry.split(' ');
        const isWanted = name === 'syn' || (namePrefixOf(name) === namePrefixOf(start.name) && !seen.has(name));
        return (isWanted ? lockfileOf(root).referredTo(entry) : undefined) ?? [];
      }),
    );
    const versions = dependencies.filter(({ name }) => name === 'syn').map(({ version }) => version);
    if (versions.length > 0) return versions;
    for (const { name } of dependencies) seen.add(name);
    level = dependencies;
  }
  return [];
}
