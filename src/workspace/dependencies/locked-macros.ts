import { type LockedPackage, lockfileOf } from './lockfile.js';
import type { Package } from '../manifest/manifest.js';
import type { Requested } from './requested.js';
import { satisfies } from './versions.js';

/** The lock file's entry for each link of a chain of dependencies, as far as it has them. */
export function lockedChain(pkg: Package, chain: readonly Requested[]): LockedPackage[] {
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

function familyOf(name: string): string | undefined {
  return name.split(/[-_]/)[0];
}

/**
 * The versions of syn that a macro's package parses with. A facade has none of its own: it leaves the work to packages
 * that are named after it, as `tokio` does to `tokio-macros`.
 */
export function lockedSyn({ root }: Package, start: LockedPackage): string[] {
  const seen = new Set([start.name]);
  for (let level = [start]; level.length > 0;) {
    const dependencies = level.flatMap((dependent) =>
      dependent.dependencies.flatMap((entry) => {
        const [name = ''] = entry.split(' ');
        const isWanted = name === 'syn' || (familyOf(name) === familyOf(start.name) && !seen.has(name));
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
