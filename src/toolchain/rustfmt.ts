// Runs rustfmt as `cargo fmt` would, without writing to any file.
import { cached } from '../support/collections.js';
import { attempt, UsageError } from '../support/errors.js';
import { realPath } from '../workspace/files/disk.js';
import { type ProcessOutput, run } from './process.js';

/** The `style_edition` that stands for every edition before 2024, as they all format alike. */
export const OLD_STYLE = '2021';

export interface FormatSettings {
  /**
   * The directory of the crate's root file. rustfmt searches upwards from here for `rustfmt.toml`, and ignores any that
   * is nearer to a module.
   */
  directory: string;
  edition: string;
  /** A `style_edition` that overrides `rustfmt.toml`. */
  style?: string | undefined;
  /** Attributes of the crate root, like `#![rustfmt::skip::macros(..)]`, that apply to every file of the crate. */
  inherited: readonly string[];
}

/** The formatted text, or the reason why rustfmt could not be used. */
export type FormatResult = { text: string } | { obstacle: string };

/** The result of `rustfmt --check` on some crates. */
export interface FormatCheck {
  /**
   * Maps the root file of each crate that rustfmt could read to the crate's files, and each file to whether it is
   * already formatted.
   */
  crates: Map<string, Map<string, boolean>>;
  hasErrors: boolean;
  /**
   * `rustfmt.toml` has nightly-only options that this rustfmt ignores, so the project must run its own check with a
   * nightly rustfmt.
   */
  ignoresOptions: boolean;
}

/** How many crate roots one rustfmt command gets, so that the command line stays within the Windows limit. */
const MAX_ROOTS_PER_RUN = 100;
/**
 * Separates the inherited attributes that we prepend from the file's own text, so that we can remove them after
 * formatting.
 */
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

/**
 * Parses the output of `rustfmt --check --files-with-diff --verbose`. For each crate, rustfmt prints
 * `Formatting <file>` for every file, the bare path of every unformatted file, and then `Spent ..`.
 */
function filesByCrate(stdout: string): Map<string, boolean>[] {
  return stdout.split(/^Spent .*$/m).map((part) => {
    const lines = new Set(part.split(/\r?\n/));
    const files = [...lines].flatMap((line) => /^Formatting (.*)$/.exec(line)?.[1] ?? []);
    return new Map(files.map((file) => [attempt(() => realPath(file)) ?? file, !lines.has(file)]));
  });
}

/** Runs rustfmt. Each method throws a `UsageError` if rustfmt is not installed. */
export class Rustfmt {
  private readonly styles = new Map<string, Promise<string | undefined>>();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /**
   * The `style_edition` that rustfmt uses for a crate in this directory on this edition. Undefined if the settings
   * cannot be read.
   */
  styleIn(directory: string, edition: string): Promise<string | undefined> {
    return cached(this.styles, `${edition} ${directory}`, async () => {
      // rustfmt prints the settings for the directory of the file that we name. The file need not exist.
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
      // rustfmt reports the crates in the order given. One crate's root may also be a module of another, so take the
      // first unclaimed root.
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

  /** Runs rustfmt in `cwd`, which is where rustfmt looks for its settings when it reads standard input. */
  private async run(flags: readonly string[], cwd: string, input = ''): Promise<ProcessOutput> {
    // `cargo fmt` also honours the `RUSTFMT` variable.
    const program = process.env['RUSTFMT'] || 'rustfmt';
    const finished = await run(program, flags, { cwd, input, signal: this.signal, neededBy: '--rustfmt' });
    if (/^error: .*(not installed|rustup could not)/m.test(finished.stderr))
      throw new UsageError('--rustfmt needs `rustfmt`; install it with `rustup component add rustfmt`');
    return finished;
  }
}
