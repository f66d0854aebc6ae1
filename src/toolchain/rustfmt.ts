// Runs rustfmt as `cargo fmt` would, without writing to any file.
import { cached } from '../support/collections.js';
import { attempt, UsageError } from '../support/errors.js';
import { realPath } from '../workspace/files/disk.js';
import { type Finished, run } from './process.js';

/** All editions before 2024 share one style. */
export const OLD_STYLE = '2021';

export interface FormatSettings {
  /** That of the crate's root file. rustfmt looks for its settings from there; any nearer to a module do not count. */
  directory: string;
  edition: string;
  /** A `style_edition` that overrides the settings. */
  style?: string | undefined;
  /** The root's `#![rustfmt::skip::macros(..)]` and their like, which hold in the whole crate. */
  inherited: readonly string[];
}

export type FormatResult = { text: string } | { obstacle: string };

export interface FormatCheck {
  /** For each crate that rustfmt could read, by its root: the files that it formats, and whether each is formatted. */
  crates: Map<string, Map<string, boolean>>;
  hasErrors: boolean;
  /** The settings have options that this rustfmt ignores, so the project's own check uses a nightly one. */
  ignoresOptions: boolean;
}

/** Keeps a command line below the limit of Windows. */
const MAX_ROOTS_PER_RUN = 100;
/** Marks where the inherited attributes end, however rustfmt lays them out. */
const DIVIDER = '// rpit-migrate: the file starts here';

function firstError(stderr: string): string | undefined {
  return stderr
    .split('\n')
    .find((line) => /^error/i.test(line))
    ?.trim();
}

function editionFlags(edition: string, style: string | undefined): string[] {
  return ['--edition', edition, ...(style ? ['--style-edition', style] : [])];
}

/** Each crate's part of the output has `Formatting <file>` for each file, the bare path if it differs, then `Spent ..`. */
function filesByCrate(stdout: string): Map<string, boolean>[] {
  return stdout.split(/^Spent .*$/m).map((part) => {
    const lines = new Set(part.split(/\r?\n/));
    const files = [...lines].flatMap((line) => /^Formatting (.*)$/.exec(line)?.[1] ?? []);
    return new Map(files.map((file) => [attempt(() => realPath(file)) ?? file, !lines.has(file)]));
  });
}

/** Each method throws a UsageError if rustfmt is not installed. */
export class Rustfmt {
  private readonly styles = new Map<string, Promise<string | undefined>>();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** The style that the crates in a directory get on an edition. Undefined if the settings cannot be read. */
  styleIn(directory: string, edition: string): Promise<string | undefined> {
    return cached(this.styles, `${edition} ${directory}`, async () => {
      // The settings are those of the named file's directory; the file need not exist.
      const { stdout } = await this.run(['--edition', edition, '--print-config', 'current', './lib.rs'], directory);
      const style = /^style_edition = "(\d+)"/m.exec(stdout)?.[1];
      return style !== undefined && style < OLD_STYLE ? OLD_STYLE : style;
    });
  }

  /** `rustfmt --check` on crates as they are on disk, given the real paths of their roots. */
  async check(
    roots: readonly string[],
    { directory, edition, style }: Omit<FormatSettings, 'inherited'>,
  ): Promise<FormatCheck> {
    const result: FormatCheck = { crates: new Map(), hasErrors: false, ignoresOptions: false };
    for (let from = 0; from < roots.length; from += MAX_ROOTS_PER_RUN) {
      const some = roots.slice(from, from + MAX_ROOTS_PER_RUN);
      const flags = ['--check', '--files-with-diff', '--verbose', '--color=never', ...editionFlags(edition, style)];
      const { stdout, stderr } = await this.run([...flags, ...some], directory);
      result.hasErrors ||= firstError(stderr) !== undefined;
      result.ignoresOptions ||= stderr.includes('only available in nightly');
      // The crates come in the order given. The root of one may also be a module of another.
      for (const files of filesByCrate(stdout)) {
        const root = some.find((one) => files.has(one) && !result.crates.has(one));
        if (root !== undefined) result.crates.set(root, files);
      }
    }
    return result;
  }

  /** Formats the text of one file, without the modules that it declares. */
  async format(text: string, { directory, edition, style, inherited }: FormatSettings): Promise<FormatResult> {
    const byteOrderMark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
    const preamble = inherited.length > 0 ? `${inherited.join('\n')}\n${DIVIDER}\n` : '';
    const input = preamble + text.slice(byteOrderMark.length);
    const { code, stdout, stderr } = await this.run(editionFlags(edition, style), directory, input);
    if (code !== 0 || stdout === '') {
      const reason =
        firstError(stderr) ?? stderr.split('\n').find((line) => line.trim() !== '' && !/^warning/i.test(line));
      return { obstacle: `rustfmt failed${reason ? ` with "${reason.trim()}"` : ''}` };
    }
    const body = preamble ? stdout.slice(stdout.indexOf('\n', stdout.indexOf(DIVIDER)) + 1) : stdout;
    // On standard input rustfmt cannot tell that the line endings were CRLF.
    const lostCrlf = text.includes('\r\n') && !body.includes('\r\n');
    return { text: byteOrderMark + (lostCrlf ? body.replaceAll('\n', '\r\n') : body) };
  }

  /** On standard input, rustfmt finds its settings from the working directory. */
  private async run(flags: readonly string[], cwd: string, input = ''): Promise<Finished> {
    // `cargo fmt` takes its program from this variable too.
    const program = process.env['RUSTFMT'] || 'rustfmt';
    const finished = await run(program, flags, { cwd, input, signal: this.signal, neededBy: '--rustfmt' });
    if (/^error: .*(not installed|rustup could not)/m.test(finished.stderr))
      throw new UsageError('--rustfmt needs `rustfmt`; install it with `rustup component add rustfmt`');
    return finished;
  }
}
