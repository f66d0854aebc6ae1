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
  /** The locked commit of a git source. */
  commit: string | undefined;
  /** The SHA-256 of a registry's archive. */
  checksum: string | undefined;
  /** Each is "name", "name version" or "name version (source)". */
  dependencies: string[];
  /** The package that `[replace]` substitutes for this one, in the same form as a dependency. */
  replacement: string | undefined;
}

/** Matches a line that cargo would not write in a lock file of version 2 or later. Such a file is parsed as a whole. */
const UNUSUAL_LINE = /^(?!(#.*|\[\[package\]\]|[a-z]+ = (\d|\[|"[^"\\\n]*")| "[^"\\\n]*",|\])?$)/m;

interface LockfileContents {
  tablesOf: (name: string) => Table[];
  /**
   * The top-level keys, such as `version`. If the file was parsed as a whole, the `[[package]]` entries are here too.
   */
  rest: Table;
}

function contentsOf(file: string, text: string): LockfileContents {
  if (UNUSUAL_LINE.test(text)) {
    const rest = parseToml(file, text);
    const packages = ['root', 'package'].flatMap((key) => tablesAt(rest, key));
    const tables = groupBy(packages, (table) => stringAt(table, 'name'));
    return { rest, tablesOf: (name) => tables.get(name) ?? [] };
  }
  // A lock file has thousands of lines and a run needs few entries, so each entry is parsed only when it is asked for.
  const [head = '', ...entries] = text.split('[[package]]');
  const texts = groupBy(entries, (entry) => /^name = "(.*)"/m.exec(entry)?.[1]);
  return {
    rest: parseToml(file, head),
    tablesOf: (name) => texts.get(name)?.map((entry) => attempt(() => parseToml(file, entry)) ?? {}) ?? [],
  };
}

const referencesByName = memoize(({ dependencies }: LockedPackage) =>
  groupBy(dependencies, (reference) => reference.split(' ')[0]),
);

/** A Cargo.lock of any version. One that is absent or cannot be read is empty. */
export class Lockfile {
  /** Set if the file exists but cannot be read. */
  error: FileError | undefined;
  private readonly contents: LockfileContents;
  private readonly packages = new Map<string, LockedPackage[]>();

  constructor(file = '') {
    const read = (): LockfileContents => contentsOf(file, exists(file) ? readText(file) : '');
    this.contents = attempt(read, (error) => (this.error = error)) ?? contentsOf(file, '');
  }

  named(name: string): LockedPackage[] {
    return cached(this.packages, name, () => this.contents.tablesOf(name).map((table) => this.packageIn(table)));
  }

  /** The entry of a workspace member or a path dependency. */
  entryOf({ name, version }: Package): LockedPackage | undefined {
    const entries = this.named(name).filter(({ source }) => !source);
    // If only the package's own version was bumped, cargo keeps its locked dependencies.
    return entries.find((entry) => entry.version === version) ?? (entries.length === 1 ? entries[0] : undefined);
  }

  /** The locked dependencies of `dependent` that are called `name`. There are several if it renames some of them. */
  dependenciesOf(dependent: LockedPackage | undefined, name: string): LockedPackage[] {
    const references = dependent && referencesByName(dependent).get(name);
    return (references ?? []).flatMap((reference) => this.referredTo(reference) ?? []);
  }

  /** The `[[patch.unused]]` entries: patches that cargo knew of, but that no dependency needed. */
  unusedPatches(): LockedPackage[] {
    return tablesAt(tableAt(this.contents.rest, 'patch'), 'unused').map((table) => this.packageIn(table));
  }

  /**
   * The package that an entry of `dependencies` refers to. Cargo omits the version and source where they are not
   * needed.
   */
  referredTo(reference: string): LockedPackage | undefined {
    const [, name = '', version, source] = /^(\S+)(?: (\S+))?(?: \((.*)\))?$/.exec(reference) ?? [];
    const fitting = this.named(name).filter((locked) => locked.version === (version ?? locked.version));
    if (source === undefined && fitting.length === 1) return fitting[0];
    const given = this.sourceOf(source);
    // Lock file versions 1 and 2 omit `?branch=master` from a reference, but keep it in the package's own `source`.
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

/**
 * The Cargo.lock beside a workspace's root. Cargo keeps a script's lock file in its own cache, so for a script this is
 * empty.
 */
export const lockfileOf = memoize((root: Manifest): Lockfile =>
  isScript(root) ? new Lockfile() : new Lockfile(path.join(root.directory, 'Cargo.lock')),
);
