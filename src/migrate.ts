import path from 'node:path';
import { Locator } from './findings/locator.js';
import type { Plan, Problem, Report } from './findings/model.js';
import { assemble } from './findings/report.js';
import type { PlanContext } from './plan/context.js';
import { editedFiles } from './plan/file-edits.js';
import { planPatches } from './plan/plan.js';
import { writeTogether } from './rewrite/write.js';
import { groupBy } from './support/collections.js';
import { attempt, type FileError, UsageError } from './support/errors.js';
import type { SourceOptions } from './survey/options.js';
import { type Selection, selectPaths, selectText } from './survey/selection.js';
import { takeSurvey } from './survey/survey.js';
import { Sight } from './uses/sight.js';
import type { VerifyOptions } from './verify/cargo.js';
import { realPath } from './workspace/disk.js';
import { EDITIONS } from './workspace/edition.js';

export interface PlanOptions extends SourceOptions, VerifyOptions {
  /** What paths are relative to, both given and reported. Default: the process's working directory. */
  cwd?: string | undefined;
  /** Patterns in .gitignore syntax for paths to leave alone. */
  exclude?: readonly string[] | undefined;
  /** Try the patches with `cargo check`. This runs the crate's build scripts and macros. */
  verify?: boolean | undefined;
  /** On edition 2024, narrow each site as far as it compiles. Implies `verify`. */
  tighten?: boolean | undefined;
  /** Keep the files that rustfmt leaves alone that way. */
  rustfmt?: boolean | undefined;
}

export interface Applied {
  /** The paths of the files that were changed. */
  written: string[];
  errors: Problem[];
}

/** The whole flow, top to bottom. The parts that start processes are loaded only when asked for. */
async function report(select: (cwd: string) => Selection, options: PlanOptions): Promise<Report> {
  const { edition, tighten = false, allowBreaking = false } = options;
  if (edition !== undefined && !EDITIONS.includes(edition))
    throw new UsageError(`unknown edition ${String(edition)}; expected one of ${EDITIONS.join(', ')}`);
  const given = path.resolve(options.cwd ?? '.');
  const cwd = attempt(() => realPath(given)) ?? given;
  const locator = new Locator(cwd);
  const selection = select(cwd);
  const surveyed = await takeSurvey(selection);
  const errors: FileError[] = [];
  const context: PlanContext = {
    selection,
    sight: new Sight(selection.crates),
    allowBreaking,
    show: locator.show,
    report: (error) => errors.push(error),
  };
  const verification =
    options.verify || tighten
      ? await (await import('./verify/verify.js')).verify(surveyed, context, tighten, options)
      : undefined;
  const { survey = surveyed, compilerFacts, notes = [] } = verification ?? {};
  const patches = planPatches(survey.functions, context, compilerFacts);
  const patched = editedFiles(patches);
  const changes = options.rustfmt
    ? await (await import('./verify/rustfmt.js')).keepFormatted(patched, selection, options.signal)
    : patched;
  return assemble({ selection, survey, patches, changes, compilerFacts, notes, errors }, locator);
}

export function reportOnPaths(paths: readonly string[], options: PlanOptions): Promise<Report> {
  return report((cwd) => selectPaths(paths, cwd, options.exclude ?? [], options), options);
}

export function reportOnText(name: string, text: string, options: PlanOptions): Promise<Report> {
  return report((cwd) => selectText(path.join(cwd, name), text, options), options);
}

/** Writes each group of files together or not at all; a failure costs only its group. */
export function writeFiles({ files }: Pick<Plan, 'files'>): Applied {
  const applied: Applied = { written: [], errors: [] };
  for (const group of groupBy(files, (file) => file.group).values()) {
    const write = (): void => {
      writeTogether(group.map(({ absolutePath, before, after }) => ({ file: absolutePath, before, after })));
      applied.written.push(...group.map((file) => file.path));
    };
    attempt(write, (error) => {
      const others = group.filter(({ absolutePath }) => absolutePath !== error.path).map((file) => file.path);
      const consequence = others.length > 0 ? ` (nor was ${others.join(', ')}, which the same patch changes)` : '';
      applied.errors.push({
        path: group.find(({ absolutePath }) => absolutePath === error.path)?.path ?? error.path,
        message: `not written: ${error.message}${consequence}`,
      });
    });
  }
  return applied;
}
