import path from 'node:path';
import { attempt, type FileError } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import { declarationsOf } from './declarations.js';
import { listDirectory, namesIn, realPath, statOf } from '../files/disk.js';
import { excludes, isRoot, type Manifest, type ManifestCache, type Package } from './manifest.js';
import { stringsAt, tableAt } from './toml.js';

/**
 * Compiles one path component of a glob in `workspace.members`. Unlike in a shell, `*` matches a leading dot and a
 * backslash escapes nothing.
 */
function componentPattern(step: string): RegExp {
  const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const range = (_: string, from: string, to: string | undefined): string =>
    to === undefined ? literal(from).replace('-', '\\-') : from <= to ? `${literal(from)}-${literal(to)}` : '';
  const source = step.replace(/\[(!?)(.[^\]]*)\]|./gsu, (text, negation: string, set: string | undefined) => {
    if (set !== undefined) return `[${negation && '^'}${set.replace(/(.)(?:-([^-]))?/gsu, range)}]`;
    return text === '*' ? '.*' : text === '?' ? '.' : literal(text);
  });
  return new RegExp(`^${source}$`, 'su');
}

function expand(directory: string, steps: readonly string[]): string[] {
  const [step, ...rest] = steps;
  if (!statOf(directory)?.isDirectory()) return [];
  if (step === undefined) return [directory];
  if (step === '**') {
    const folders = (attempt(() => listDirectory(directory)) ?? []).filter((entry) => entry.isDirectory());
    const below = folders.map(({ name }) => path.join(directory, name)).sort();
    return [...(rest.length > 0 ? expand(directory, rest) : below), ...below.flatMap((one) => expand(one, steps))];
  }
  const pattern = /[*?[]/.test(step) ? componentPattern(step) : undefined;
  const names = pattern ? namesIn(directory).filter((name) => pattern.test(name)) : [step];
  return names.flatMap((name) => expand(path.join(directory, name), rest));
}

function listedDirectories(root: Manifest): string[] {
  return stringsAt(tableAt(root.table, 'workspace'), 'members').flatMap((glob) => {
    const start = path.parse(glob).root;
    return expand(start || root.directory, glob.slice(start.length).replaceAll(path.sep, '/').split('/'));
  });
}

/**
 * The members of a workspace, as cargo finds them: the root, the packages that it lists, and their path dependencies.
 * The error of a member with a broken manifest is passed to `report`.
 */
export function workspaceMembers(
  manifests: ManifestCache,
  root: Manifest,
  report?: (error: FileError) => void,
): Package[] {
  const members = new Set<Package>();
  const visited = new Set<string>();
  const add = (directory: string, isDependency: boolean): void => {
    if (visited.has(directory)) return;
    visited.add(directory);
    if (directory !== root.directory && excludes(root, directory)) return;
    const mayBeInOtherWorkspace = isDependency && !isInside(root.directory, directory);
    const read = (): Package | undefined => {
      const real = realPath(directory);
      if (real !== directory && isInside(root.directory, directory)) manifests.noteLinkedMember(real, root);
      return manifests.packageOf(manifests.in(real));
    };
    const pkg = attempt(read, mayBeInOtherWorkspace ? undefined : report);
    if (pkg && (!mayBeInOtherWorkspace || pkg.root === root)) members.add(pkg);
  };
  for (const directory of [root.directory, ...listedDirectories(root)]) add(directory, false);
  if (!isRoot(root)) return [...members];
  for (const member of members)
    for (const { directory } of declarationsOf(member)) if (directory !== undefined) add(directory, true);
  return [...members];
}
