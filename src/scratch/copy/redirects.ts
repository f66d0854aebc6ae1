// Rewrites the paths in manifests and in cargo's configuration that would be wrong in the scratch copy.
import path from 'node:path';
import { applyEdits, replacement } from '../../rewrite/edits.js';
import { type TomlString, EditableToml } from '../../rewrite/toml-text.js';
import { attempt } from '../../support/errors.js';
import type { CargoConfig } from '../../workspace/dependencies/cargo-config.js';
import { realPath } from '../../workspace/files/disk.js';
import type { CopyLayout } from './layout.js';
import type { LocalPackages } from './local-packages.js';

/** The keys of a manifest that name a package or a source file. */
const PATH_KEYS = new Set<unknown>(['path', 'build', 'workspace', 'members', 'default-members', 'exclude']);
const ABSOLUTE_PATH = /["'](\/|[a-z]:[\\/])/i;

/** Translates an absolute path to its path in the copy. Undefined if the path leads to something that is not copied. */
function intoCopy(layout: CopyLayout, file: string): string | undefined {
  const given = path.normalize(file);
  if (layout.isInRoots(given)) return layout.pathOf(given);
  const real = attempt(() => realPath(file));
  return real !== undefined && layout.isInRoots(real) ? layout.pathOf(real) : undefined;
}

/**
 * Rewrites a manifest for the copy. An absolute path to a copied file now points into the copy, and a path to a package
 * that is not copied points to the user's folder.
 */
export function redirectManifest(layout: CopyLayout, packages: LocalPackages, file: string, text: string): string {
  const { copied, usedInPlace } = packages;
  if (usedInPlace.size === 0 && !ABSOLUTE_PATH.test(text)) return text;
  const directory = path.dirname(file);
  // Cargo does not resolve symlinks, so `..` is relative to the path by which cargo reached the package.
  const base = copied.find(({ realDirectory }) => realDirectory === directory)?.pkg.manifest.directory ?? directory;
  const redirected = ({ path: keys, value }: TomlString): string | undefined => {
    const key = keys.findLast((step) => typeof step === 'string');
    const target = path.resolve(base, value);
    if (key === 'path' && usedInPlace.has(target)) return target;
    return PATH_KEYS.has(key) && path.isAbsolute(value) ? intoCopy(layout, value) : undefined;
  };
  const edits = (attempt(() => new EditableToml(file, text))?.strings ?? []).flatMap((string) => {
    const value = redirected(string);
    return value === undefined ? [] : [replacement(string, JSON.stringify(value))];
  });
  return applyEdits(text, edits);
}

/**
 * `--config` values that point a `[patch]` in cargo's configuration at the copy, where it would otherwise use the
 * user's workspace.
 */
export function redirectPatches(layout: CopyLayout, config: CargoConfig): string[] {
  const tables = config
    .keys('patch')
    .flatMap((source) => config.keys('patch', source).map((name) => ['patch', source, name]));
  return tables.flatMap((table) => {
    const directory = config.path(table, 'path');
    const copy = directory && intoCopy(layout, directory);
    const key = table.map((step) => JSON.stringify(step)).join('.');
    return copy ? [`${key}.path=${JSON.stringify(copy)}`] : [];
  });
}
