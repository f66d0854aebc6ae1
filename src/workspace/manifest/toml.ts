import { parse, TomlError } from 'smol-toml';
import { FileError } from '../../support/errors.js';
import { readText } from '../files/disk.js';

export type Table = Record<string, unknown>;

export function readToml(file: string): Table {
  return parseToml(file, readText(file));
}

export function parseToml(file: string, text: string): Table {
  try {
    return parse(text.replace(/^\uFEFF/, ''), { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.replace(/^Invalid TOML document: /, '').split('\n')[0] ?? '';
    throw new FileError(file, `invalid TOML at line ${error.line}, column ${error.column}: ${cause}`);
  }
}

/** The table under a chain of keys, if each step is a table. */
export function tableAt(value: unknown, ...keys: string[]): Table | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
  const [key, ...rest] = keys;
  return key === undefined ? (value as Table) : tableAt((value as Table)[key], ...rest);
}

export function stringAt(table: Table | undefined, key: string): string | undefined {
  const value = table?.[key];
  return typeof value === 'string' ? value : undefined;
}

export function stringsAt(table: Table | undefined, key: string): string[] {
  const value = table?.[key];
  return Array.isArray(value) ? value.filter((entry) => typeof entry === 'string') : [];
}

export function tablesAt(table: Table | undefined, key: string): Table[] {
  const value = table?.[key];
  return [value]
    .flat()
    .map((entry) => tableAt(entry))
    .filter((entry) => entry !== undefined);
}
