// Finds and edits the settings files of rustfmt and clippy. Each tool reads only the nearest file, in a crate's
// directory or above.
import type { ChangedSetting } from '../findings/upgrade.js';
import { applyEdits } from '../rewrite/edits.js';
import { EditableToml } from '../rewrite/toml-text.js';
import { ancestors, entryIn } from '../support/paths.js';
import { isFile } from '../workspace/files/disk.js';

/** The whole new text of a file. */
export interface FileUpdate {
  /** The file's absolute path. */
  path: string;
  /** The text on disk; null if the file is new. */
  before: string | null;
  after: string;
}

/** What an upgrade changes so that the project's other tools, such as rustfmt and clippy, keep working. */
export interface ToolChanges {
  files: FileUpdate[];
  settings: ChangedSetting[];
  advice: string[];
}

/** The names of the settings files, in the order in which each tool looks for them. */
export const RUSTFMT_FILES = ['.rustfmt.toml', 'rustfmt.toml'];
export const CLIPPY_FILES = ['.clippy.toml', 'clippy.toml'];

export function nearestSettingsFile(directory: string, names: readonly string[]): string | undefined {
  return [...ancestors(directory)].flatMap((folder) => names.map((name) => entryIn(folder, name))).find(isFile);
}

/** Sets a key at the top level. Throws a FileError if the text is not TOML. */
export function withSetting(file: string, text: string, key: string, value: string): string {
  const toml = new EditableToml(file, text);
  if (toml.keysAt([key]).length > 0) return applyEdits(text, toml.setString([key], value));
  const lineBreak = text.includes('\r\n') ? '\r\n' : '\n';
  const line = `${key} = ${JSON.stringify(value)}${lineBreak}`;
  // If the file has a `[table]`, the key must go first. At the end of the file it would belong to that table.
  if (toml.keys.some(({ owner }) => owner.type === 'TOMLTable')) return text.replace(/^\uFEFF?/, (mark) => mark + line);
  return text + (/(^\uFEFF?|\n)$/.test(text) ? '' : lineBreak) + line;
}
