import path from 'node:path';
import { Locator } from './findings/locator.js';
import type { Report } from './findings/model.js';
import { assemble } from './findings/report.js';
import type { PlanContext } from './plan/context.js';
import { editedFiles } from './plan/file-edits.js';
import { planPatches } from './plan/plan.js';
import { attempt, type FileError, UsageError } from './support/errors.js';
import type { PathOptions } from './survey/options.js';
import { type Selection, selectPaths, selectText } from './survey/selection.js';
import { takeSurvey } from './survey/survey.js';
import type { VerifyOptions } from './verify/cargo.js';
import { realPath } from './workspace/disk.js';
import { EDITIONS } from './workspace/edition.js';

export interface PlanOptions extends PathOptions, VerifyOptions {
  /** What paths are relative to, both given and reported. Default: the process's working directory. */
  cwd?: string | undefined;
  /** Try the patches with `cargo check`. This runs the crate's build scripts and macros. */
  verify?: boolean | undefined;
  /** On edition 2024, narrow each site as far as it compiles. Implies `verify`. */
  tighten?: boolean | undefined;
  /** Keep the files that rustfmt leaves alone that way. */
  rustfmt?: boolean | undefined;
}

/** The whole flow, top to bottom. The parts that start processes are loaded only when asked for. */
async function report(select: (cwd: string) => Selection, options: PlanOptions): Promise<Report> {
  const { edition, tighten = false } = options;
  if (edition !== undefined && !EDITIONS.includes(edition))
    throw new UsageError(`unknown edition ${String(edition)}; expected one of ${EDITIONS.join(', ')}`);
  const given = path.resolve(options.cwd ?? '.');
  const cwd = attempt(() => realPath(given)) ?? given;
  const locator = new Locator(cwd);
  const selection = select(cwd);
  const surveyed = await takeSurvey(selection, options);
  const errors: FileError[] = [];
  const context: PlanContext = {
    selection,
    unreadable: surveyed.unreadable,
    options,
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
  const { changes, skips } = options.rustfmt
    ? await (await import('./verify/rustfmt.js')).keepFormatted(patched, selection, options.signal)
    : { changes: patched, skips: [] };
  return assemble({ selection, survey, patches, changes, compilerFacts, notes, skips, errors }, locator);
}

export function reportOnPaths(paths: readonly string[], options: PlanOptions): Promise<Report> {
  return report((cwd) => selectPaths(paths, cwd, options), options);
}

export function reportOnText(name: string, text: string, options: PlanOptions): Promise<Report> {
  return report((cwd) => selectText(path.join(cwd, name), text, options), options);
}
