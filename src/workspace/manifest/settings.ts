import { FileError } from '../../support/errors.js';
import { unknownName } from '../../support/suggestions.js';
import type { Manifest } from './manifest.js';
import { globsAt, type PathPatterns } from '../files/patterns.js';
import { stringsAt, tableAt } from './toml.js';

/** The settings in `[package.metadata.rpit-migrate]` and `[workspace.metadata.rpit-migrate]`. */
export interface MetadataSettings {
  exclude: PathPatterns[];
  skip: string[];
}

const KEYS = ['exclude', 'skip'];

function settingsIn(manifest: Manifest, section: string, ruleNames: readonly string[]): MetadataSettings {
  const fail = (reason: string): never => {
    throw new FileError(manifest.path, `[${section}.metadata.rpit-migrate]: ${reason}`);
  };
  const value = tableAt(manifest.table, section, 'metadata')?.['rpit-migrate'];
  if (value === undefined) return { exclude: [], skip: [] };
  const table = tableAt(value) ?? fail('must be a table');
  for (const [key, list] of Object.entries(table)) {
    if (!KEYS.includes(key)) fail(unknownName('key', key, KEYS));
    if (!Array.isArray(list) || stringsAt(table, key).length !== list.length)
      fail(`${key} must be an array of strings`);
  }
  const skip = stringsAt(table, 'skip');
  for (const name of skip) if (!ruleNames.includes(name)) fail(unknownName('rule', name, ruleNames));
  return { exclude: [globsAt(manifest.directory, stringsAt(table, 'exclude'))], skip };
}

/** Merges the settings of a package with those of its workspace. Both apply; neither overrides the other. */
export function readSettings(manifest: Manifest, root: Manifest, ruleNames: readonly string[]): MetadataSettings {
  const parts = [settingsIn(root, 'workspace', ruleNames), settingsIn(manifest, 'package', ruleNames)];
  return { exclude: parts.flatMap((part) => part.exclude), skip: parts.flatMap((part) => part.skip) };
}
