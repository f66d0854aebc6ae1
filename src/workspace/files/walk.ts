// Finds the Rust files that a run looks at.
//
// `walk` starts at the paths that the user named. It skips what git ignores (`ignore/`) and the folders of vendored
// code and build output (`external.ts`), and records each skip so that the summary can count it. Files are read through
// `disk.ts`, which also serves trees that exist only in memory (`mounts.ts`).
import type { Dirent } from 'node:fs';
import path from 'node:path';
import { cached, memoize } from '../../support/collections.js';
import { attempt, FileError } from '../../support/errors.js';
import { ancestors, commonAncestor, entryIn, isInside } from '../../support/paths.js';
import { type DirectoryEntryTest, hasEntryIn, listDirectory, realPath, statOf } from './disk.js';
import { CHECKSUMS, MemberAndTargetFolders, type ExternalFolderKind, externalKindOf } from './external.js';
import { IgnoreRulesFinder, type IgnoreRules } from './ignore/rules.js';
import { ManifestCache } from '../manifest/manifest.js';

export interface FoundFile {
  /** The real path, with symbolic links resolved. It identifies the file, and a patch is written there. */
  path: string;
  /** The directory it was found in, which decides its package. */
  directory: string;
  /** The user gave this file's own path, so it is included even if a walk would skip it. */
  isNamed: boolean;
}

type WalkSkipReason = ExternalFolderKind | 'ignored';

/** A Rust file that a walk leaves out, or a folder that it does not enter. */
export interface SkippedPath {
  path: string;
  reason: WalkSkipReason;
  isNamed: boolean;
}

export interface WalkResult {
  files: FoundFile[];
  /**
   * The directories with a Cargo.toml. A broken manifest counts only if the user or a workspace's `members` names it.
   */
  packageDirectories: string[];
  skipped: SkippedPath[];
  /** Links to Rust sources outside the given paths, which are not followed. */
  outwardLinks: string[];
  errors: FileError[];
}

export interface WalkOptions {
  manifests?: ManifestCache;
  /** For `--force-exclude`: a named path is skipped if a walk of this directory would skip it. */
  forceExcludeFrom?: string | undefined;
}

/** A directory that the walk is in. */
interface WalkedFolder {
  directory: string;
  has: DirectoryEntryTest;
  rules: IgnoreRules;
  /**
   * Set inside vendored code or build output. Such a folder is entered only to reach the workspace members and targets
   * in it, whose folders are in `declared`.
   */
  external?: { kind: ExternalFolderKind; declared: string[] };
}

const VERSION_CONTROL = new Set(['.git', '.hg', '.jj']);

function isRustFile(name: string): boolean {
  return /\.rs$/i.test(name);
}

/** Whether a comment near the top says `@generated`. */
export function isGenerated(text: string): boolean {
  // rustfmt looks at the first five lines too.
  const head = text.slice(0, 4096);
  return (
    head.includes('@generated') &&
    head.split('\n', 5).some((line) => /^\uFEFF?\s*(\/\/|\/\*|\*).*@generated/.test(line))
  );
}

/**
 * The ignore rules of a run. A run has one `ManifestCache`, so keying on that lets all its walks share git's answers.
 */
export const ignoreLookupOf = memoize<ManifestCache, IgnoreRulesFinder>(() => new IgnoreRulesFinder());

/** What a walk consults to decide whether to enter a folder. */
interface WalkContext {
  ignores: IgnoreRulesFinder;
  declaredFolders: MemberAndTargetFolders;
}

function startingFolder({ ignores }: WalkContext, directory: string, scope?: string): WalkedFolder {
  return { directory, has: hasEntryIn(directory), rules: ignores.rulesIn(directory, scope) };
}

/**
 * Enters a subfolder, or returns the reason to skip it. `list` reads the folder, and is called only if it is not
 * ignored.
 */
function enter(
  context: WalkContext,
  parent: WalkedFolder,
  directory: string,
  list: (directory: string) => DirectoryEntryTest,
): WalkedFolder | WalkSkipReason {
  if (parent.rules.isIgnored(directory, true)) return 'ignored';
  const has = list(directory);
  if (has(CHECKSUMS)) return 'vendored';
  const folder = (): WalkedFolder => ({
    directory,
    has,
    rules: context.ignores.rulesBelow(parent.rules, directory, has),
  });
  const kind = parent.external?.kind ?? externalKindOf(directory, has, parent.has);
  if (kind === undefined) return folder();
  const declared =
    parent.external?.declared.filter((one) => isInside(directory, one)) ?? context.declaredFolders.under(directory);
  if (declared.length === 0) return kind;
  return declared.includes(directory) ? folder() : { ...folder(), external: { kind, declared } };
}

function reasonToSkip(file: string, { rules, external }: WalkedFolder): WalkSkipReason | undefined {
  return rules.isIgnored(file, false) ? 'ignored' : external?.kind;
}

/**
 * For `--force-exclude`: returns a function that tells whether a walk from `start` would enter a directory. For a
 * directory outside `start`, the walk begins at the nearest folder that contains both.
 */
function simulateWalkFrom(
  context: WalkContext,
  start: string,
  paths: readonly string[],
): (directory: string) => WalkedFolder | WalkSkipReason {
  // A pre-commit hook passes only a few files, so git need not list what is ignored in the rest of the repository.
  const scope = commonAncestor(paths.map((one) => path.dirname(attempt(() => realPath(one)) ?? one)));
  const known = new Map<string, WalkedFolder | WalkSkipReason>();
  const reach = (directory: string): WalkedFolder | WalkSkipReason =>
    cached(known, directory, () => {
      if (isInside(directory, start) || path.dirname(directory) === directory) {
        const isVendored = [...ancestors(directory)].some((one) => hasEntryIn(one)(CHECKSUMS));
        return isVendored ? 'vendored' : startingFolder(context, directory, scope);
      }
      const parent = reach(path.dirname(directory));
      return typeof parent === 'string' ? parent : enter(context, parent, directory, hasEntryIn);
    });
  return reach;
}

/** The Rust files under the given absolute paths, each once. */
export function walk(paths: readonly string[], options: WalkOptions = {}): WalkResult {
  const { manifests = new ManifestCache(), forceExcludeFrom } = options;
  const context = { ignores: ignoreLookupOf(manifests), declaredFolders: new MemberAndTargetFolders(manifests) };
  const reach =
    forceExcludeFrom === undefined ? undefined : simulateWalkFrom(context, realPath(forceExcludeFrom), paths);
  const files = new Map<string, FoundFile>();
  const skipped = new Map<string, SkippedPath>();
  const visited = new Set<string>();
  const links: string[] = [];
  const packageDirectories = new Set<string>();
  const errors: FileError[] = [];
  const report = (error: FileError): number => errors.push(error);
  const skip = (file: string, reason: WalkSkipReason, isNamed = false): void => {
    if (isNamed || !skipped.has(file)) skipped.set(file, { path: file, reason, isNamed });
  };
  const entriesOf = (directory: string): Dirent[] => attempt(() => listDirectory(directory), report) ?? [];

  function visitBelow(parent: WalkedFolder, directory: string): void {
    if (visited.has(directory)) return;
    let entries: Dirent[] = [];
    const folder = enter(context, parent, directory, () => {
      entries = entriesOf(directory);
      return (name) => entries.some((entry) => entry.name === name);
    });
    if (typeof folder === 'string') skip(directory, folder);
    else visit(folder, entries);
  }

  function visit(folder: WalkedFolder, entries: readonly Dirent[]): void {
    const { directory, external } = folder;
    if (!external) visited.add(directory);
    if (
      !external &&
      folder.has('Cargo.toml') &&
      (!manifests.isBrokenAt(directory) || context.declaredFolders.isBrokenMember(directory))
    )
      packageDirectories.add(directory);
    for (const entry of entries) {
      const { name } = entry;
      if (entry.isFile() ? !isRustFile(name) : VERSION_CONTROL.has(name)) continue;
      const file = entryIn(directory, name);
      if (entry.isDirectory()) visitBelow(folder, file);
      else if (entry.isSymbolicLink()) {
        if (!reasonToSkip(file, folder) && !externalKindOf(file, hasEntryIn(file), folder.has)) links.push(file);
      } else if (entry.isFile()) addFile(file, directory, reasonToSkip(file, folder));
    }
  }

  function addFile(file: string, directory: string, reason: WalkSkipReason | undefined, isNamed = false): void {
    if (reason) skip(file, reason, isNamed);
    else if (!files.has(file)) files.set(file, { path: file, directory, isNamed: false });
  }

  function visitNamed(given: string): void {
    const real = realPath(given);
    const isDirectory = statOf(real)?.isDirectory();
    const directory = isDirectory ? real : realPath(path.dirname(given));
    if (isDirectory || path.basename(given) === 'Cargo.toml') {
      const folder = reach?.(directory) ?? startingFolder(context, directory);
      if (typeof folder === 'string') return skip(directory, folder, true);
      if (folder.has('Cargo.toml')) packageDirectories.add(directory);
      if (!visited.has(directory)) visit(folder, entriesOf(directory));
    } else if (!isRustFile(given)) {
      throw new FileError(given, 'not a directory, a .rs file or a Cargo.toml');
    } else if (reach) {
      const folder = reach(path.dirname(real));
      addFile(real, directory, typeof folder === 'string' ? folder : reasonToSkip(real, folder), true);
    } else {
      files.set(real, { path: real, directory, isNamed: true });
    }
  }

  for (const given of paths) attempt(() => visitNamed(given), report);
  const isTaken = (real: string): boolean => files.has(real) || visited.has(real);
  // A link to something inside the given paths need not be reported, because the walk finds its target anyway.
  const leadsOutward = (link: string): boolean => {
    const real = attempt(() => realPath(link));
    if (real === undefined || isTaken(real) || isInside(real, link)) return false;
    return isRustFile(link) || (statOf(real)?.isDirectory() ?? false);
  };
  return {
    files: [...files.values()],
    packageDirectories: [...packageDirectories],
    skipped: [...skipped.values()].filter((one) => !isTaken(one.path)),
    outwardLinks: links.filter(leadsOutward).sort(),
    errors,
  };
}
