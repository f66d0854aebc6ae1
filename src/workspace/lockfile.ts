import path from 'node:path';
import { groupBy, memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { readText } from './disk.js';
import type { Manifest } from './manifest.js';
import { parseToml, stringAt, stringsAt, tablesAt } from './toml.js';

export interface LockedPackage {
  name: string;
  version: string;
  /** Absent for a path dependency. */
  source: string | undefined;
  /** Each is "name", "name version" or "name version (source)". */
  dependencies: string[];
}

/** A lock file runs to thousands of lines and a run wants a few entries, so each is parsed on its own. */
const entriesOf = memoize((root: Manifest): Map<string, string[]> => {
  const text = attempt(() => readText(path.join(root.directory, 'Cargo.lock'))) ?? '';
  return groupBy(text.split(/^(?=\[)/m), (entry) => /^name\s*=\s*["']([^"']*)/m.exec(entry)?.[1] ?? '');
});

export function lockedPackages(root: Manifest, name: string): LockedPackage[] {
  const entries = entriesOf(root).get(name) ?? [];
  return entries
    .flatMap((entry) =>
      tablesAt(
        attempt(() => parseToml('Cargo.lock', entry)),
        'package',
      ),
    )
    .map((table) => ({
      name,
      version: stringAt(table, 'version') ?? '',
      source: stringAt(table, 'source'),
      dependencies: stringsAt(table, 'dependencies'),
    }));
}

/** Whether `version` is in the release series that a requirement such as "0.8" or "^1.2" names. */
function inSeries(version: string, requirement: string): boolean {
  const wanted = /\d+(\.\d+)*/.exec(requirement)?.[0].split('.') ?? [];
  const significant = wanted.findIndex((part) => part !== '0') + 1 || wanted.length;
  return wanted.slice(0, significant).every((part, index) => version.split('.')[index] === part);
}

/** The one version of `name` that the lock file gives to `dependent`. */
export function lockedDependency(
  root: Manifest,
  dependent: LockedPackage | undefined,
  name: string,
  requirement: string,
): LockedPackage | undefined {
  const listed = dependent?.dependencies.map((entry) => entry.split(' ')).filter(([entry]) => entry === name);
  const isListed = (locked: LockedPackage): boolean =>
    listed?.some(
      ([, version, source]) =>
        (version ?? locked.version) === locked.version && (!source || locked.source?.startsWith(source.slice(1, -1))),
    ) ?? true;
  const candidates = lockedPackages(root, name).filter(isListed);
  const fitting =
    candidates.length > 1 ? candidates.filter(({ version }) => inSeries(version, requirement)) : candidates;
  return fitting.length === 1 ? fitting[0] : undefined;
}
