// This folder formats a patch with rustfmt, without touching any other line. A file is formatted only if it was already
// formatted before the patch, because then rustfmt changes only what the patch changed.
//
// This file does that for `--rustfmt`, and keep-green.ts does it for `--upgrade`.
import path from 'node:path';
import type { EditedFile } from '../plan/file-edits.js';
import type { Scope } from '../resolve/scope.js';
import { editsBetween } from '../rewrite/diff.js';
import type { Selection } from '../scan/selection.js';
import type { Skip } from '../scan/skips.js';
import { unique } from '../support/collections.js';
import { innerAttributes, outerAttributes } from '../syntax/items/attributes.js';
import { isRustfmtSkip, partialRustfmtSkips } from '../syntax/items/rustfmt-attributes.js';
import { type FormatResult, OLD_STYLE, Rustfmt } from '../toolchain/rustfmt.js';
import { DEFAULT_EDITION } from '../workspace/manifest/edition.js';

/** Whether a module, or a module that contains it, is marked `#[rustfmt::skip]`. */
function isSkipped({ source, group, declaration, parent }: Scope): boolean {
  const attributes = [...innerAttributes(source.tokens, group), ...(declaration ? outerAttributes(declaration) : [])];
  return attributes.some(isRustfmtSkip) || (parent !== undefined && isSkipped(parent));
}

/**
 * Formats a file's patched text, in the style that the file had before the patch. Gives an obstacle if the file was not
 * formatted.
 */
async function reformat(
  { file, after }: EditedFile,
  scope: Scope | undefined,
  rustfmt: Rustfmt,
): Promise<FormatResult> {
  if (scope && isSkipped(scope)) return { obstacle: 'it is under `rustfmt::skip`' };
  const root = scope?.crate.root.source ?? file;
  const directory = path.dirname(root.path);
  const edition = String(scope?.crate.edition ?? DEFAULT_EDITION);
  const inherited = root.path === file.path ? [] : partialRustfmtSkips(root.tokens);
  // Just after a move to edition 2024, a file may still have the old style.
  const styles = edition === '2024' ? unique([await rustfmt.styleIn(directory, edition), OLD_STYLE]) : [undefined];
  for (const style of styles) {
    const settings = { directory, edition, style, inherited };
    const [old, changed] = await Promise.all([rustfmt.format(file.raw, settings), rustfmt.format(after, settings)]);
    if ('obstacle' in old) return old;
    if (old.text === file.raw) return changed;
  }
  return { obstacle: 'it was not formatted before the patch' };
}

/**
 * Formats each changed Rust file that was formatted before the change. Every other changed Rust file is reported as
 * skipped.
 */
export async function keepFormatted(
  changes: readonly EditedFile[],
  selection: Selection,
  signal: AbortSignal | undefined,
): Promise<{ changes: EditedFile[]; skips: Skip[] }> {
  const rustfmt = new Rustfmt(signal);
  const formatted: EditedFile[] = [];
  const skips: Skip[] = [];
  for (const change of changes) {
    const { file, after } = change;
    const scope = selection.scannedSourceOf(file.path)?.scope;
    const result = /\.rs$/i.test(file.path) ? await reformat(change, scope, rustfmt) : { text: after };
    if ('obstacle' in result)
      skips.push({ reason: 'not-formatted', file: file.path, detail: result.obstacle, changesMeaning: false });
    const text = 'text' in result ? result.text : after;
    formatted.push(text === after ? change : { ...change, after: text, edits: editsBetween(file.raw, text) });
  }
  return { changes: formatted, skips };
}
