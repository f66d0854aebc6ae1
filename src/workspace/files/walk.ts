import type { Dirent } from 'node:fs';
import path from 'node:path';
import { cached } from '../../support/collections.js';
import { attempt, FileError } from '../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../support/paths.js';
import { listDirectory, realPath, statOf } from './disk.js';
import { CHECKSUMS, Claims, type Foreign, foreignKind, type Has, hasIn } from './foreign.js';
import { type IgnoreRules, isIgnored, rulesBelow, rulesIn } from './git/ignore.js';
import { Manifests } from '../manifest/manifest.js';

export interface FoundFile {
  /** With links resolved: the file's identity, and where a patch is written. */
  path: string;
  /** The directory it was found in, which decides its package. */
  directory: string;
  isNamed: boolean;
}

type Reason = Foreign | 'ignored';

/** A Rust file that a walk leaves out, or a folder that it does not enter. */
export interface SkippedPath {
  path: string;
  reason: Reason;
  isNamed: boolean;
}

export interface Walk {
  files: FoundFile[];
  /** Directories that hold a Cargo.toml, but for a broken one that neither the user nor a workspace names. */
  packageDirectories: string[];
  passedOver: SkippedPath[];
  /** Links to Rust sources outside the given paths, which are not followed. */
  outwardLinks: string[];
  errors: FileError[];
}

export interface WalkOptions {
  manifests?: Manifests;
  /** Takes a named path only as a walk of this directory would. */
  forceExcludeFrom?: string | undefined;
}

/** A directory that the walk is in. */
interface Folder {
  directory: string;
  has: Has;
  rules: IgnoreRules;
  /** Set in a foreign folder, which is entered only on the way to the members in it. */
  foreign?: { kind: Foreign; claimed: string[] };
}

const VERSION_CONTROL = new Set(['.git', '.hg', '.jj']);

function isRustFile(name: string): boolean {
  return /\.rs$/i.test(name);
}

export function isGenerated(text: string): boolean {
  // rustfmt looks at the first five lines too.
  const head = text.slice(0, 4096);
  return (
    head.includes('@generated') &&
    head.split('\n', 5).some((line) => /^\uFEFF?\s*(\/\/|\/\*|\*).*@generated/.test(line))
  );
}

function namedFolder(directory: string): Folder {
  return { directory, has: hasIn(directory), rules: rulesIn(directory) };
}

/** A subfolder, or why it is not entered. */
function enter(parent: Folder, directory: string, claims: Claims, list: (directory: string) => Has): Folder | Reason {
  if (isIgnored(parent.rules, directory, true)) return 'ignored';
  const has = list(directory);
  if (has(CHECKSUMS)) return 'vendored';
  const folder = { directory, has, rules: rulesBelow(parent.rules, directory, has) };
  const kind = parent.foreign?.kind ?? foreignKind(directory, has, parent.has);
  if (kind === undefined) return folder;
  const claimed = parent.foreign?.claimed.filter((one) => isInside(directory, one)) ?? claims.under(directory);
  if (claimed.length === 0) return kind;
  return claimed.includes(directory) ? folder : { ...folder, foreign: { kind, claimed } };
}

function reasonAgainst(file: string, { rules, foreign }: Folder): Reason | undefined {
  return isIgnored(rules, file, false) ? 'ignored' : foreign?.kind;
}

/** For any directory: how a walk of `start`, or of the nearest folder that holds both, would arrive there. */
function arrivalsFrom(start: string, claims: Claims): (directory: string) => Folder | Reason {
  const known = new Map<string, Folder | Reason>();
  const arrive = (directory: string): Folder | Reason =>
    cached(known, directory, () => {
      if (isInside(directory, start) || path.dirname(directory) === directory)
        return [...ancestors(directory)].some((one) => hasIn(one)(CHECKSUMS)) ? 'vendored' : namedFolder(directory);
      const parent = arrive(path.dirname(directory));
      return typeof parent === 'string' ? parent : enter(parent, directory, claims, hasIn);
    });
  return arrive;
}

/** The Rust files under the given absolute paths, each once. */
export function walk(paths: readonly string[], options: WalkOptions = {}): Walk {
  const { manifests = new Manifests(), forceExcludeFrom } = options;
  const claims = new Claims(manifests);
  const arrive = forceExcludeFrom === undefined ? undefined : arrivalsFrom(realPath(forceExcludeFrom), claims);
  const files = new Map<string, FoundFile>();
  const passedOver = new Map<string, SkippedPath>();
  const visited = new Set<string>();
  const links: string[] = [];
  const packageDirectories = new Set<string>();
  const errors: FileError[] = [];
  const report = (error: FileError): number => errors.push(error);
  const passOver = (file: string, reason: Reason, isNamed = false): void => {
    if (isNamed || !passedOver.has(file)) passedOver.set(file, { path: file, reason, isNamed });
  };
  const entriesOf = (directory: string): Dirent[] => attempt(() => listDirectory(directory), report) ?? [];

  function visitBelow(parent: Folder, directory: string): void {
    if (visited.has(directory)) return;
    let entries: Dirent[] = [];
    const folder = enter(parent, directory, claims, () => {
      entries = entriesOf(directory);
      return (name) => entries.some((entry) => entry.name === name);
    });
    if (typeof folder === 'string') passOver(directory, folder);
    else visit(folder, entries);
  }

  function visit(folder: Folder, entries: readonly Dirent[]): void {
    const { directory, foreign } = folder;
    if (!foreign) visited.add(directory);
    if (!foreign && folder.has('Cargo.toml') && (!manifests.isBrokenAt(directory) || claims.needsBroken(directory)))
      packageDirectories.add(directory);
    for (const entry of entries) {
      const { name } = entry;
      if (entry.isFile() ? !isRustFile(name) : VERSION_CONTROL.has(name)) continue;
      const file = entryIn(directory, name);
      if (entry.isDirectory()) visitBelow(folder, file);
      else if (entry.isSymbolicLink()) {
        if (!reasonAgainst(file, folder) && !foreignKind(file, hasIn(file), folder.has)) links.push(file);
      } else if (entry.isFile()) addFile(file, directory, reasonAgainst(file, folder));
    }
  }

  function addFile(file: string, directory: string, reason: Reason | undefined, isNamed = false): void {
    if (reason) passOver(file, reason, isNamed);
    else if (!files.has(file)) files.set(file, { path: file, directory, isNamed: false });
  }

  function visitNamed(given: string): void {
    const real = realPath(given);
    const isDirectory = statOf(real)?.isDirectory();
    const directory = isDirectory ? real : realPath(path.dirname(given));
    if (isDirectory || path.basename(given) === 'Cargo.toml') {
      const folder = (arrive ?? namedFolder)(directory);
      if (typeof folder === 'string') return passOver(directory, folder, true);
      if (folder.has('Cargo.toml')) packageDirectories.add(directory);
      if (!visited.has(directory)) visit(folder, entriesOf(directory));
    } else if (!isRustFile(given)) {
      throw new FileError(given, 'not a directory, a .rs file or a Cargo.toml');
    } else if (arrive) {
      const folder = arrive(path.dirname(real));
      addFile(real, directory, typeof folder === 'string' ? folder : reasonAgainst(real, folder), true);
    } else {
      files.set(real, { path: real, directory, isNamed: true });
    }
  }

  for (const given of paths) attempt(() => visitNamed(given), report);
  const isTaken = (real: string): boolean => files.has(real) || visited.has(real);
  // What a link leads to inside the given paths is reached under its real name.
  const leadsOutward = (link: string): boolean => {
    const real = attempt(() => realPath(link));
    if (real === undefined || isTaken(real) || isInside(real, link)) return false;
    return isRustFile(link) || (statOf(real)?.isDirectory() ?? false);
  };
  return {
    files: [...files.values()],
    packageDirectories: [...packageDirectories],
    passedOver: [...passedOver.values()].filter((one) => !isTaken(one.path)),
    outwardLinks: links.filter(leadsOutward).sort(),
    errors,
  };
}
