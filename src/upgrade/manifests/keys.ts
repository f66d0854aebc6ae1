import type { Edit } from '../../rewrite/edits.js';
import type { TomlPath, EditableToml } from '../../rewrite/toml-text.js';
import { parseToml, type Table, tableAt } from '../../workspace/manifest/toml.js';

const SECTION = /^((dev|build)[-_])?dependencies$/;
export const TARGET_KINDS = ['lib', 'bin', 'example', 'test', 'bench'];

/** The rest of a path after a table of dependencies; undefined if it leads through none. */
function inDependencies(path: TomlPath): TomlPath | undefined {
  const at = path[0] === 'target' ? 2 : 0;
  return SECTION.test(String(path[at])) ? path.slice(at + 1) : undefined;
}

/** Whether a path ends in a key of a target's own table. */
export function isInTarget(path: TomlPath): boolean {
  return TARGET_KINDS.includes(String(path[0])) && path.length === (path[0] === 'lib' ? 2 : 3);
}

/** The spelling that edition 2024 demands for the key at a path, if it is another. */
function newSpellingOf(path: TomlPath): string | undefined {
  const key = String(path.at(-1));
  if (path.length === 1 && key === 'project') return 'package';
  const rest = inDependencies(path);
  const isOld =
    (rest?.length === 0 && key.includes('_')) ||
    (rest?.length === 2 && key === 'default_features') ||
    (isInTarget(path) && (key === 'crate_type' || key === 'proc_macro'));
  return isOld ? key.replace('_', '-') : undefined;
}

/** Cargo ignores the old key where there are both. */
function respell(toml: EditableToml, path: TomlPath, name: string): Edit[] {
  return toml.keysAt([...path.slice(0, -1), name]).length > 0 ? toml.remove(path) : toml.rename(path, name);
}

/** The names of the dependencies that a member takes from its workspace. */
export function inheritedDependencies({ keys }: EditableToml): string[] {
  return keys.flatMap(({ path }) => {
    const [name, key, ...more] = inDependencies(path) ?? [];
    return key === 'workspace' && more.length === 0 ? [String(name)] : [];
  });
}

/** The edits for one key of a package that edition 2024 rejects; none if there is no such key left. */
export function nextKeyFix(toml: EditableToml, root: Table): Edit[] {
  for (const { path } of toml.keys) {
    const name = newSpellingOf(path);
    if (name !== undefined) return respell(toml, path, name);
  }
  const table = parseToml('Cargo.toml', toml.text);
  // Older editions ignore the key where the workspace has the default features on.
  const ignored = toml.keys.find(({ path }) => {
    if (inDependencies(path)?.length !== 2 || path.at(-1) !== 'default-features') return false;
    const own = tableAt(table, ...path.slice(0, -1).map(String));
    const shared = tableAt(root, 'workspace', 'dependencies', String(path.at(-2)));
    const isOnInWorkspace = (shared?.['default-features'] ?? shared?.['default_features']) !== false;
    return own?.['workspace'] === true && own['default-features'] === false && isOnInWorkspace;
  });
  return ignored ? toml.remove(ignored.path) : [];
}

/** The edits for one key of a dependency in `[workspace.dependencies]` that edition 2024 rejects. */
export function sharedKeyFix(toml: EditableToml, dependency: string): Edit[] {
  return respell(toml, ['workspace', 'dependencies', dependency, 'default_features'], 'default-features');
}
