import type { EditedFile } from '../plan/file-edits.js';
import { editsBetween } from '../rewrite/diff.js';
import { cached, unique } from '../support/collections.js';
import { UsageError } from '../support/errors.js';
import type { Selection } from '../scan/selection.js';
import type { Skip } from '../scan/skips.js';
import type { Edition } from '../workspace/manifest/edition.js';
import { type Finished, run } from '../toolchain/process.js';
import { type FormatContext, formatContexts } from './rustfmt-context.js';

/** All editions before 2024 share one style. */
const OLD_STYLE = '2021';

type Outcome = { text: string } | { obstacle: string };

class Rustfmt {
  private readonly stylesByDirectory = new Map<string, Promise<string[]>>();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /**
   * The changed text in the first style that the file was clean in. Formatting the whole file in that style can touch
   * only what the patch has changed.
   */
  async reformat({ file, after }: EditedFile, context: FormatContext): Promise<Outcome> {
    if (context.isSkipped) return { obstacle: 'it is under `rustfmt::skip`' };
    const { edition, directory } = context;
    for (const style of edition.after === 2024 ? await this.stylesOn2024(directory) : [undefined]) {
      const [old, changed] = await Promise.all([
        this.format(file.raw, context, edition.before, style),
        this.format(after, context, edition.after, style),
      ]);
      if ('obstacle' in old) return old;
      if (old.text === file.raw) return changed;
    }
    return { obstacle: 'it was not formatted before the patch' };
  }

  /** The style that the settings ask for, then the one that a file still has just after the bump. */
  private stylesOn2024(directory: string): Promise<string[]> {
    return cached(this.stylesByDirectory, directory, async () => {
      // The settings are those of the named file's directory; the file need not exist.
      const { stdout } = await this.run(['--edition', '2024', '--print-config', 'current', './lib.rs'], directory, '');
      return unique([/^style_edition = "(\d+)"/m.exec(stdout)?.[1] ?? '2024', OLD_STYLE]);
    });
  }

  private async format(
    text: string,
    { directory, inherited }: FormatContext,
    edition: Edition,
    style: string | undefined,
  ): Promise<Outcome> {
    const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
    // A comment of our own marks where the inherited attributes end, however rustfmt lays them out.
    const divider = '// rpit-migrate: the file starts here\n';
    const preamble = inherited.length > 0 ? `${inherited.join('\n')}\n${divider}` : '';
    const flags = ['--edition', String(edition), ...(style ? ['--style-edition', style] : [])];
    const { code, stdout, stderr } = await this.run(flags, directory, preamble + text.slice(mark.length));
    if (code !== 0 || stdout === '') {
      const lines = stderr.split('\n').filter((line) => line.trim() !== '' && !/^warning/i.test(line));
      return { obstacle: `rustfmt failed${lines[0] ? ` with "${lines[0].trim()}"` : ''}` };
    }
    const body = preamble ? stdout.slice(stdout.indexOf('\n', stdout.indexOf(divider.trim())) + 1) : stdout;
    // On standard input rustfmt cannot tell that the line endings were CRLF.
    return { text: mark + (text.includes('\r\n') && !body.includes('\r\n') ? body.replaceAll('\n', '\r\n') : body) };
  }

  /** On standard input, rustfmt finds its settings from the working directory. */
  private async run(flags: readonly string[], cwd: string, input: string): Promise<Finished> {
    // `cargo fmt` takes its program from this variable too.
    const program = process.env['RUSTFMT'] || 'rustfmt';
    const finished = await run(program, flags, { cwd, input, signal: this.signal, neededBy: '--rustfmt' });
    if (/^error: .*(not installed|rustup could not)/m.test(finished.stderr))
      throw new UsageError('--rustfmt needs `rustfmt`; install it with `rustup component add rustfmt`');
    return finished;
  }
}

/** Reformats each changed Rust file that rustfmt left alone before the change, and counts the others. */
export async function keepFormatted(
  changes: readonly EditedFile[],
  selection: Selection,
  signal: AbortSignal | undefined,
): Promise<{ changes: EditedFile[]; skips: Skip[] }> {
  const rustfmt = new Rustfmt(signal);
  const contextOf = formatContexts(changes, selection);
  const formatted: EditedFile[] = [];
  const skips: Skip[] = [];
  for (const change of changes) {
    const { file, after } = change;
    const outcome = /\.rs$/i.test(file.path) ? await rustfmt.reformat(change, contextOf(file)) : { text: after };
    if ('obstacle' in outcome)
      skips.push({ reason: 'not-formatted', file: file.path, detail: outcome.obstacle, changesMeaning: false });
    const text = 'text' in outcome ? outcome.text : after;
    formatted.push(text === after ? change : { ...change, after: text, edits: editsBetween(file.raw, text) });
  }
  return { changes: formatted, skips };
}
