import manifest from '../../package.json' with { type: 'json' };
import type { Report } from '../findings/model.js';
import { pathsFromRoot } from '../findings/repository-paths.js';
import { reportOnPaths, reportOnText } from '../migrate.js';
import { renderDiff } from '../report/diff.js';
import { renderRule } from '../report/explain.js';
import { renderGithub } from '../report/github.js';
import { renderJson } from '../report/json.js';
import { renderSarif } from '../report/sarif.js';
import { renderSummary } from '../report/summary.js';
import { type Palette, paletteOf, printable } from '../report/terminal.js';
import { renderText } from '../report/text.js';
import { renderUpgradeSummary } from '../report/upgrade-summary.js';
import { FileError, reasonOf, UsageError } from '../support/errors.js';
import { readStream } from '../workspace/files/disk.js';
import { type Format, parseArguments, type Run } from './arguments.js';
import { Output } from './output.js';
import { Interrupted, supervised, writeSupervised } from './supervision.js';

const STDIN = '<stdin>';

function fail(message: string, exitCode = 2): void {
  stderr.write(`error: ${printable(message)}\n`);
  process.exitCode = exitCode;
}

const stderr = new Output('stderr', () => undefined);
// A reader that has seen enough, such as `head`, is no error.
const stdout = new Output('stdout', (error) => error.code !== 'EPIPE' && fail(`standard output: ${reasonOf(error)}`));

function paletteFor({ isTerminal }: Output, { color }: Run): Palette {
  const isWanted = isTerminal && !process.env['NO_COLOR'] && process.env['TERM'] !== 'dumb';
  return paletteOf(color === 'always' || (color === 'auto' && isWanted));
}

function render(format: Format, report: Report, palette: Palette): string {
  switch (format) {
    case 'diff':
      return renderDiff(report, palette, stdout.isTerminal);
    case 'text':
      return renderText(report, palette);
    case 'json':
      return renderJson(report);
    case 'sarif':
      return renderSarif(report, manifest.version, pathsFromRoot('.', process.env));
    case 'github':
      return renderGithub(report, pathsFromRoot('.', process.env));
  }
}

async function migrate(run: Run): Promise<number> {
  const { paths, mode, format, options } = run;
  const input = paths.includes('-') ? await readStream(STDIN, process.stdin) : undefined;
  const planned = await (input !== undefined
    ? reportOnText(STDIN, input, options)
    : options.verify
      ? supervised(stderr, (supervision) => reportOnPaths(paths, { ...options, ...supervision }))
      : reportOnPaths(paths, options));
  const { written, errors } =
    mode !== 'write'
      ? { written: [], errors: [] }
      : input === undefined
        ? await writeSupervised(planned, paths)
        : { written: planned.files.map(({ path }) => path), errors: [] };
  const report = { ...planned, errors: [...planned.errors, ...errors] };
  // Standard input has no file to write to, so the result goes to standard output, as with rustfmt.
  if (format) stdout.write(render(format, report, paletteFor(stdout, run)));
  else if (input !== undefined) stdout.write(report.files[0]?.after ?? input);
  const summaryOptions = {
    mode,
    written: new Set(written),
    hasListedFindings: format !== undefined && format !== 'diff',
    isVerified: options.verify ?? false,
    isPlain:
      !options.rules &&
      !options.skip?.length &&
      !options.edition &&
      !options.tighten &&
      !options.minimal &&
      !paths.some((path) => path.endsWith('.rs')),
  };
  const { upgrade } = report;
  const palette = paletteFor(stderr, run);
  stderr.write(
    upgrade
      ? renderUpgradeSummary(report, upgrade, summaryOptions, palette)
      : renderSummary(report, summaryOptions, palette),
  );
  if (report.errors.length > 0) return 2;
  const isUndone = report.findings.some(({ failsCheck }) => failsCheck) || (upgrade?.moved.length ?? 0) > 0;
  return mode === 'check' && isUndone ? 1 : 0;
}

async function execute(argv: readonly string[]): Promise<number> {
  const command = parseArguments(argv);
  if (command.action === 'run') return migrate(command);
  if (command.action === 'explain') stdout.write(renderRule(command.rule));
  else if (command.action === 'version') stdout.write(`${manifest.version}\n`);
  else stdout.write(`${await (await import('./help.js')).helpText()}\n`);
  return 0;
}

function explain(error: unknown): string {
  if (error instanceof FileError) return `${error.path}: ${error.message}`;
  return error instanceof UsageError || error instanceof Interrupted
    ? error.message
    : `internal error: ${reasonOf(error)}`;
}

export async function main(argv: readonly string[]): Promise<void> {
  try {
    const exitCode = await execute(argv);
    process.exitCode ??= exitCode;
  } catch (error) {
    fail(explain(error), error instanceof Interrupted ? error.exitCode : 2);
  }
  await stdout.flush();
  await stderr.flush();
  // Left to end by itself, Node first waits for code that it is optimising and that will never run.
  process.exit();
}
