import path from 'node:path';
import type { EditedFile } from '../plan/file-edits.js';
import { editsBetween } from '../rewrite/diff.js';
import { UsageError } from '../support/errors.js';
import type { Selection } from '../survey/selection.js';
import type { Skip } from '../survey/skips.js';
import { DEFAULT_EDITION } from '../workspace/edition.js';
import { run } from './process.js';

/** Formats text as if it were the file: rustfmt finds its settings from the working directory. Undefined if it cannot. */
async function format(
  text: string,
  file: string,
  edition: number,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
  const launch = { cwd: path.dirname(file), input: text.slice(mark.length), signal, neededBy: '--rustfmt' };
  const { code, stdout, stderr } = await run('rustfmt', ['--edition', String(edition)], launch);
  if (/not installed|rustup could not/.test(stderr))
    throw new UsageError('--rustfmt needs `rustfmt`; install it with `rustup component add rustfmt`');
  if (code !== 0 || stdout === '') return undefined;
  // On standard input rustfmt cannot tell that the line endings were CRLF.
  return mark + (text.includes('\r\n') && !stdout.includes('\r\n') ? stdout.replaceAll('\n', '\r\n') : stdout);
}

/** Reformats each changed file that rustfmt left alone before the change. */
export async function keepFormatted(
  changes: readonly EditedFile[],
  selection: Selection,
  signal: AbortSignal | undefined,
): Promise<{ changes: EditedFile[]; skips: Skip[] }> {
  const formatted: EditedFile[] = [];
  for (const change of changes) {
    const { path: file, raw } = change.file;
    const edition = selection.placedSourceOf(file)?.scope.crate.edition ?? DEFAULT_EDITION;
    const [before, after] = await Promise.all([raw, change.after].map((text) => format(text, file, edition, signal)));
    formatted.push(
      before === raw && after !== undefined && after !== change.after
        ? { ...change, after, edits: editsBetween(raw, after) }
        : change,
    );
  }
  return { changes: formatted, skips: [] };
}
