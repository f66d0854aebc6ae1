import path from 'node:path';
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
function tableOf(manifest: string, { name, file, edition }: ExampleTarget): string {
  const relative = JSON.stringify(portablePath(path.dirname(manifest), file));
  return `\n[[example]]\nname = "${name}"\npath = ${relative}\nedition = "${edition}"\ncrate-type = ["lib"]\n`;
}

/**
 * Adds `[[example]]` tables to a manifest's text. Undefined if the manifest declares its examples as an inline array,
 * which cannot be extended.
 */
export function withExamples(manifest: string, text: string, examples: readonly ExampleTarget[]): string | undefined {
  const table = parseToml(manifest, text);
  const section = 'project' in table ? 'project' : 'package';
  // On edition 2015, declaring the first example would stop cargo from discovering the others.
  const keepsDiscovering = !('example' in table) && tableAt(table, section)?.['autoexamples'] === undefined;
  const edits = keepsDiscovering
    ? new EditableToml(manifest, text).add([section, 'autoexamples'], 'true', ['name'])
    : [];
  const extended = applyEdits(text, edits) + examples.map((example) => tableOf(manifest, example)).join('');
  return attempt(() => parseToml(manifest, extended)) && extended;
}
