import path from 'node:path';
import { stringify, type TomlTable } from 'smol-toml';
import { applyEdits } from '../../rewrite/edits.js';
import { EditableToml } from '../../rewrite/toml-text.js';
import { attempt } from '../../support/errors.js';
import { portablePath } from '../../support/paths.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { parseToml, tableAt } from '../../workspace/manifest/toml.js';

export interface ExampleTarget {
  name: string;
  file: string;
  edition: Edition;
}

/**
 * The `[[example]]` table for a generated crate. The crate is a library, so it still compiles if a `cfg` disables its
 * `main`.
 */
function tableOf(manifest: string, { name, file, edition }: ExampleTarget): TomlTable {
  return { name, path: portablePath(path.dirname(manifest), file), edition: String(edition), 'crate-type': ['lib'] };
}

/** Adds example targets to a manifest's text. */
export function withExamples(manifest: string, text: string, examples: readonly ExampleTarget[]): string {
  const table = parseToml(manifest, text);
  const section = 'project' in table ? 'project' : 'package';
  // On edition 2015, declaring the first example would stop cargo from discovering the others.
  const keepsDiscovering = !('example' in table) && tableAt(table, section)?.['autoexamples'] === undefined;
  const edits = keepsDiscovering
    ? new EditableToml(manifest, text).add([section, 'autoexamples'], 'true', ['name'])
    : [];
  const added = examples.map((example) => tableOf(manifest, example));
  // Appending keeps the user's line numbers in cargo's messages.
  const extended = `${applyEdits(text, edits)}\n${stringify({ example: added })}\n`;
  const declared = table['example'];
  if (!Array.isArray(declared) || attempt(() => parseToml(manifest, extended))) return extended;
  // TOML cannot append to an inline array, `example = [..]`, so such a manifest is written anew.
  return `${stringify({ ...table, example: [declared, added].flat() })}\n`;
}
