import path from 'node:path';
import { cached, groupBy, memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { exists, readText } from './disk.js';
import type { Manifest, Package } from './manifest.js';
import { isScript } from './script.js';
import { isSameSource, lockedSource, type SourceId } from './source-id.js';
import { parseToml, stringAt, stringsAt, type Table, tableAt, tablesAt } from './toml.js';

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

/** A Cargo.lock of any version. An absent one is empty, and one that cannot be read throws a FileError. */
export class Lockfile {
  private readonly tablesOf: (name: string) => Table[];
  /** All but the packages, or all. */
  private readonly rest: Table;
  private readonly packages = new Map<string, LockedPackage[]>();

  constructor(file = '') {
    const text = exists(file) ? readText(file) : '';
    if (UNUSUAL_LINE.test(text)) {
      this.rest = parseToml(file, text);
      const tables = groupBy(
        ['root', 'package'].flatMap((key) => tablesAt(this.rest, key)),
        (table) => stringAt(table, 'name'),
      );
      this.tablesOf = (name) => tables.get(name) ?? [];
    } else {
      // It runs to thousands of lines and a run wants a few entries, so each is parsed on its own.
      const [head = '', ...entries] = text.split('[[package]]');
      const texts = groupBy(entries, (entry) => /^name = "(.*)"/m.exec(entry)?.[1]);
      this.rest = parseToml(file, head);
      this.tablesOf = (name) => texts.get(name)?.map((entry) => attempt(() => parseToml(file, entry)) ?? {}) ?? [];
    }
  }

  named(name: string): LockedPackage[] {
    return cached(this.packages, name, () => this.tablesOf(name).map((table) => this.packageIn(table)));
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
    return tablesAt(tableAt(this.rest, 'patch'), 'unused').map((table) => this.packageIn(table));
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
    return text === undefined ? undefined : lockedSource(text, Number(this.rest['version']) >= 4);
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
        stringAt(tableAt(this.rest, 'metadata'), `checksum ${name} ${version} (${source})`),
      dependencies: stringsAt(table, 'dependencies'),
      replacement: stringAt(table, 'replace'),
    };
  }
}

/** The lock file beside a workspace's root; undefined if it is broken. A script's is in a folder that we cannot name. */
export const lockfileOf = memoize((root: Manifest): Lockfile | undefined =>
  isScript(root) ? new Lockfile() : attempt(() => new Lockfile(path.join(root.directory, 'Cargo.lock'))),
);
