// The command line: parses the arguments, makes a report, writes it if asked to, prints it, and sets the exit status.
import manifest from '../../package.json' with { type: 'json' };
import type { Report } from '../findings/model.js';
import { pathsFromRoot } from '../findings/repository-paths.js';
import { reportOnPaths, reportOnText } from '../migrate.js';
import { renderDiff } from '../report/diff.js';
import { renderRule } from '../report/explain.js';
import { renderGithub } from '../report/github.js';
import { renderJson } from '../report/json.js';
import { renderMarkdown } from '../report/markdown.js';
import { renderOutline } from '../report/outline-text.js';
import { renderSarif } from '../report/sarif.js';
import type { SummaryOptions } from '../report/summary/context.js';
import { summaryOf } from '../report/summary/summary.js';
import { type Palette, paletteOf, printable } from '../report/terminal.js';
import { renderText } from '../report/text.js';
import { FileError, reasonOf, UsageError } from '../support/errors.js';
import { readStream } from '../workspace/files/disk.js';
import { type Format, parseArguments, type RunCommand } from './arguments.js';
import { Output } from './output.js';
import { Interrupted, supervised, writeSupervised } from './supervision.js';

const STDIN = '<stdin>';

function fail(message: string, exitCode = 2): void {
  stderr.write(`error: ${printable(message)}\n`);
  process.exitCode = exitCode;
}

const stderr = new Output('stderr', () => undefined);
// It is not an error if the reader closes the pipe early, as `head` does.
const stdout = new Output('stdout', (error) => error.code !== 'EPIPE' && fail(`standard output: ${reasonOf(error)}`));

function paletteFor({ isTerminal }: Output, { color }: RunCommand): Palette {
  const isWanted = isTerminal && !process.env['NO_COLOR'] && process.env['TERM'] !== 'dumb';
  return paletteOf(color === 'always' || (color === 'auto' && isWanted));
}

function render(format: Format, report: Report, summary: SummaryOptions, palette: Palette): string {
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
    case 'markdown':
      return renderMarkdown(summaryOf(report, { ...summary, mode: 'describe' }));
  }
}

function summaryOptionsOf({ paths, mode, format, options }: RunCommand, written: readonly string[]): SummaryOptions {
  const { rules, skip = [], edition, tighten, minimal, verify = false } = options;
  return {
    mode,
    written: new Set(written),
    hasShownFindings: format !== undefined && format !== 'diff' && format !== 'markdown',
    isVerified: verify,
    isTightening: tighten === true,
    isUnrestricted:
      !rules && skip.length === 0 && !edition && !tighten && !minimal && !paths.some((path) => path.endsWith('.rs')),
  };
}

async function migrate(run: RunCommand): Promise<number> {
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
  const summary = summaryOptionsOf(run, written);
  if (format) stdout.write(render(format, report, summary, paletteFor(stdout, run)));
  // Standard input has no file to write to, so the result goes to standard output, as with rustfmt.
  else if (input !== undefined) stdout.write(report.files[0]?.after ?? input);
  stderr.write(renderOutline(summaryOf(report, summary), paletteFor(stderr, run)));
  if (report.errors.length > 0) return 2;
  const needsChange = report.findings.some(({ failsCheck }) => failsCheck) || (report.upgrade?.moved.length ?? 0) > 0;
  return mode === 'check' && needsChange ? 1 : 0;
}

async function execute(argv: readonly string[]): Promise<number> {
  const command = parseArguments(argv);
  if (command.action === 'run') return migrate(command);
  if (command.action === 'explain') stdout.write(renderRule(command.rule));
  else if (command.action === 'version') stdout.write(`${manifest.version}\n`);
  else stdout.write(`${await (await import('./help.js')).helpText()}\n`);
  return 0;
}

function messageOf(error: unknown): string {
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
    fail(messageOf(error), error instanceof Interrupted ? error.exitCode : 2);
  }
  await stdout.flush();
  await stderr.flush();
  // Without this, Node would wait for the optimiser to finish code that will never run.
  process.exit();
}
