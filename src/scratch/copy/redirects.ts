// Paths in manifests and in cargo's configuration that must read differently for the copy.
import path from 'node:path';
import { applyEdits, replacement } from '../../rewrite/edits.js';
import { type TomlString, TomlText } from '../../rewrite/toml-text.js';
import { attempt } from '../../support/errors.js';
import type { CargoConfig } from '../../workspace/dependencies/cargo-config.js';
import { realPath } from '../../workspace/files/disk.js';
import type { CopyLayout } from './layout.js';
import type { LocalPackages } from './local-packages.js';

/** The keys of a manifest that name a package or a source file. */
const PATH_KEYS = new Set<unknown>(['path', 'build', 'workspace', 'members', 'default-members', 'exclude']);
const ABSOLUTE_PATH = /["'](\/|[a-z]:[\\/])/i;

/** Where an absolute path must lead for cargo to stay in the copy; undefined if it leads to nothing that is copied. */
function intoCopy(layout: CopyLayout, file: string): string | undefined {
  const given = path.normalize(file);
  if (layout.isInRoots(given)) return layout.pathOf(given);
  const real = attempt(() => realPath(file));
  return real !== undefined && layout.isInRoots(real) ? layout.pathOf(real) : undefined;
}

/** The text of a manifest for the copy. Absolute paths lead into the copy, and those of outside packages lead out. */
export function redirectManifest(layout: CopyLayout, packages: LocalPackages, file: string, text: string): string {
  const { copied, usedInPlace } = packages;
  if (usedInPlace.size === 0 && !ABSOLUTE_PATH.test(text)) return text;
  const directory = path.dirname(file);
  // Cargo does not resolve links, so `..` starts from the path by which it reached the package.
  const base = copied.find(({ realDirectory }) => realDirectory === directory)?.pkg.manifest.directory ?? directory;
  const redirected = ({ path: keys, value }: TomlString): string | undefined => {
    const key = keys.findLast((step) => typeof step === 'string');
    const target = path.resolve(base, value);
    if (key === 'path' && usedInPlace.has(target)) return target;
    return PATH_KEYS.has(key) && path.isAbsolute(value) ? intoCopy(layout, value) : undefined;
  };
  const edits = (attempt(() => new TomlText(file, text))?.strings ?? []).flatMap((string) => {
    const value = redirected(string);
    return value === undefined ? [] : [replacement(string, JSON.stringify(value))];
  });
  return applyEdits(text, edits);
}

/** `--config` values for each `[patch]` in cargo's configuration that would lead back into the user's workspace. */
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
