import path from 'node:path';
import { cached, groupBy, memoize } from '../../support/collections.js';
import { attempt, type FileError } from '../../support/errors.js';
import { exists, readText } from '../files/disk.js';
import type { Manifest, Package } from '../manifest/manifest.js';
import { isScript } from '../manifest/script.js';
import { isSameSource, lockedSource, type SourceId } from './source-id.js';
import { parseToml, stringAt, stringsAt, type Table, tableAt, tablesAt } from '../manifest/toml.js';

export interface LockedPackage {
  name: string;
  version: string;
  /** Absent for a path dependency. */
  source: SourceId | undefined;
  /** Of a git source. */
  commit: string | undefined;
  /** The SHA-256 of a registry's archive. */
  checksum: string | undefined;
  /** Each is "name", "name version" or "name version (source)". */
  dependencies: string[];
  /** What `[replace]` put in its place, in the same form. */
  replacement: string | undefined;
}

/** A line that cargo would not write so, in the versions since 2. */
const UNUSUAL_LINE = /^(?!(#.*|\[\[package\]\]|[a-z]+ = (\d|\[|"[^"\\\n]*")| "[^"\\\n]*",|\])?$)/m;

interface Contents {
  tablesOf: (name: string) => Table[];
  /** Has at least what is not a package. */
  rest: Table;
}

function contentsOf(file: string, text: string): Contents {
  if (UNUSUAL_LINE.test(text)) {
    const rest = parseToml(file, text);
    const packages = ['root', 'package'].flatMap((key) => tablesAt(rest, key));
    const tables = groupBy(packages, (table) => stringAt(table, 'name'));
    return { rest, tablesOf: (name) => tables.get(name) ?? [] };
  }
  // It runs to thousands of lines and a run wants a few entries, so each is parsed on its own.
  const [head = '', ...entries] = text.split('[[package]]');
  const texts = groupBy(entries, (entry) => /^name = "(.*)"/m.exec(entry)?.[1]);
  return {
    rest: parseToml(file, head),
    tablesOf: (name) => texts.get(name)?.map((entry) => attempt(() => parseToml(file, entry)) ?? {}) ?? [],
  };
}

/** A Cargo.lock of any version. One that is absent or cannot be read is empty. */
export class Lockfile {
  /** Why it cannot be read. */
  fault: FileError | undefined;
  private readonly contents: Contents;
  private readonly packages = new Map<string, LockedPackage[]>();

  constructor(file = '') {
    const read = (): Contents => contentsOf(file, exists(file) ? readText(file) : '');
    this.contents = attempt(read, (fault) => (this.fault = fault)) ?? contentsOf(file, '');
  }

  named(name: string): LockedPackage[] {
    return cached(this.packages, name, () => this.contents.tablesOf(name).map((table) => this.packageIn(table)));
  }

  /** The entry of a package that is reached by its path. */
  entryOf({ name, version }: Package): LockedPackage | undefined {
    const entries = this.named(name).filter(({ source }) => !source);
    // A new version number changes nothing that is locked for the package.
    return entries.find((entry) => entry.version === version) ?? (entries.length === 1 ? entries[0] : undefined);
  }

  /** The packages of a name that `dependent` is given: several if it renames some. */
  dependenciesOf(dependent: LockedPackage | undefined, name: string): LockedPackage[] {
    return (dependent?.dependencies ?? [])
      .filter((reference) => reference.split(' ')[0] === name)
      .flatMap((reference) => this.referredTo(reference) ?? []);
  }

  /** The patches that cargo saw and had no use for. */
  unusedPatches(): LockedPackage[] {
    return tablesAt(tableAt(this.contents.rest, 'patch'), 'unused').map((table) => this.packageIn(table));
  }

  /** The package that an entry of `dependencies` stands for. It gives only what tells it from the others. */
  referredTo(reference: string): LockedPackage | undefined {
    const [, name = '', version, source] = /^(\S+)(?: (\S+))?(?: \((.*)\))?$/.exec(reference) ?? [];
    const fitting = this.named(name).filter((locked) => locked.version === (version ?? locked.version));
    if (source === undefined && fitting.length === 1) return fitting[0];
    const given = this.sourceOf(source);
    // Versions 1 and 2 leave the branch `master` out of a reference, but not out of its package.
    const onMaster = given && { ...given, reference: given.reference || 'branch=master' };
    const from = (wanted: SourceId | undefined): LockedPackage | undefined =>
      fitting.find((locked) => isSameSource(locked.source, wanted));
    return from(given) ?? from(onMaster);
  }

  private sourceOf(text: string | undefined): SourceId | undefined {
    return text === undefined ? undefined : lockedSource(text, Number(this.contents.rest['version']) >= 4);
  }

  private packageIn(table: Table): LockedPackage {
    const [name = '', version = '', source] = ['name', 'version', 'source'].map((key) => stringAt(table, key));
    return {
      name,
      version,
      source: this.sourceOf(source),
      commit: /#([\da-f]+)$/.exec(source ?? '')?.[1],
      checksum:
        stringAt(table, 'checksum') ??
        stringAt(tableAt(this.contents.rest, 'metadata'), `checksum ${name} ${version} (${source})`),
      dependencies: stringsAt(table, 'dependencies'),
      replacement: stringAt(table, 'replace'),
    };
  }
}

/** The lock file beside a workspace's root. A script's is in a folder that we cannot name. */
export const lockfileOf = memoize((root: Manifest): Lockfile =>
  isScript(root) ? new Lockfile() : new Lockfile(path.join(root.directory, 'Cargo.lock')),
);
