import path from 'node:path';
import type { Locator } from '../../findings/locator.js';
import type { ChangedSetting } from '../../findings/upgrade.js';
import type { Draft } from '../../scratch/draft.js';
import { unique } from '../../support/collections.js';
import { parseToml } from '../../workspace/manifest/toml.js';

/** Each value under its dotted key. A list of plain values counts as one. */
function valuesIn(value: unknown, key: readonly string[] = []): [string, string][] {
  const isTable = (one: unknown): one is object => typeof one === 'object' && one !== null && !(one instanceof Date);
  if (!isTable(value) || (Array.isArray(value) && !value.some(isTable)))
    return [[key.join('.'), typeof value === 'string' ? value : JSON.stringify(value)]];
  return Object.entries(value).flatMap(([name, inner]) => valuesIn(inner, [...key, name]));
}

/** What a draft changes in the manifests. */
export function changedSettings({ files }: Draft, locator: Locator): ChangedSetting[] {
  const manifests = [...files].filter(([file]) => path.basename(file) === 'Cargo.toml');
  return manifests.flatMap(([file, { original = '', text }]) => {
    const [before, after] = [new Map(valuesIn(parseToml(file, original))), new Map(valuesIn(parseToml(file, text)))];
    return unique([...after.keys(), ...before.keys()])
      .filter((key) => before.get(key) !== after.get(key))
      .map((key) => ({ path: locator.path(file), key, value: after.get(key) ?? null }));
  });
}
