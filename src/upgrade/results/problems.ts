// Shows rustc's errors at the user's own lines. For an error in generated code, it names the generator.
import path from 'node:path';
import type { Problem, Snippet } from '../../findings/model.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic, LabelledSpan } from '../../scratch/diagnostic.js';
import { attempt } from '../../support/errors.js';
import { isInside, portablePath } from '../../support/paths.js';
import type { Member } from '../../toolchain/metadata.js';
import type { UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import { DraftLocator } from './draft-locator.js';
import { withoutRepeats } from './net-findings.js';

const MAX_SNIPPETS = 4;
const MAX_SCRIPT_LINES = 30;

/** A file that a build script has written. */
export interface BuildOutputFile {
  member: Member;
  /** The path to show to users. The real one is in our build directory, and does not last. */
  shownPath: string;
}

export function buildOutputAt(
  file: string,
  { compilations }: Build,
  { workspace }: UpgradeContext,
): BuildOutputFile | undefined {
  const outDir = [...compilations.values()]
    .flatMap(({ outDirs }) => outDirs)
    .find(({ directory }) => isInside(directory, file));
  const member = workspace.metadata.members.find(({ name }) => name === outDir?.packageName);
  return outDir && member && { member, shownPath: `$OUT_DIR/${portablePath(outDir.directory, file)}` };
}

export function buildScriptOf({ targets, directory }: Member): string {
  return targets.find(({ kind }) => kind.includes('custom-build'))?.src_path ?? path.join(directory, 'Cargo.toml');
}

function problemOf(error: Diagnostic, build: Build, locator: DraftLocator, context: UpgradeContext): Problem {
  const { code, spans, notes, unit } = error;
  const { copy } = context.workspace;
  const isUsers = ({ file }: LabelledSpan): boolean =>
    copy.holds(file) || buildOutputAt(file, build, context) !== undefined;
  // Inside a macro from another crate, the place of its call is the one to show.
  const [primary, ...others] = spans.filter(isUsers);
  const snippets = [...(primary ? [primary] : []), ...others.filter(({ label }) => label !== '')].flatMap(
    (span): Snippet[] => {
      const lines = attempt(() => locator.linesOf(span.file));
      if (!lines) return [];
      const location = locator.locate(span);
      const excerpt = lines.excerpt({
        start: lines.offsetOfByte(location.start.offset),
        end: lines.offsetOfByte(location.end.offset),
      });
      const shownPath = buildOutputAt(span.file, build, context)?.shownPath ?? location.path;
      return [{ ...location, path: shownPath, excerpt, label: span.label }];
    },
  );
  const message = copy.inUserPaths(`${error.message}${code ? ` [${code}]` : ''}`);
  const details = notes
    .filter((note) => note.spans.length === 0)
    .map((note) => `${note.level}: ${copy.inUserPaths(note.message)}`);
  const shown = { snippets: snippets.slice(0, MAX_SNIPPETS), details };

  const output = primary && buildOutputAt(primary.file, build, context);
  if (output)
    return {
      path: locator.path(buildScriptOf(output.member)),
      message: `this build script generates code with an error: ${message}`,
      ...shown,
    };
  const [first] = snippets;
  const rootFile = build.units.get(unit)?.target.src_path ?? context.request.root.path;
  return first
    ? { path: first.path, start: first.start, message, ...shown }
    : { path: locator.path(rootFile), message, details };
}

/** @param errors in offsets of the draft */
export function problemsOf(
  errors: readonly Diagnostic[],
  build: Build,
  { draft }: UpgradeProgress,
  context: UpgradeContext,
): Problem[] {
  const locator = new DraftLocator(context.locator, draft);
  const problems = errors.map((error) => problemOf(error, build, locator, context));
  const located = problems.map((problem) => ({
    problem,
    path: problem.path,
    start: problem.start ?? problem.snippets?.[0]?.start ?? null,
  }));
  return withoutRepeats(located, ({ problem }) => problem.message).map(({ problem }) => problem);
}

/** The build scripts that ran and failed, each with what it printed. */
export function buildScriptProblems(
  { compilations }: Build,
  { workspace, locator, request }: UpgradeContext,
): Problem[] {
  const failures = [...compilations.values()].flatMap(({ buildScriptFailures }) => buildScriptFailures);
  return [...new Map(failures.map((failure) => [failure.packageName, failure])).values()].map(
    ({ packageName, stdout, stderr }) => {
      const member = workspace.metadata.members.find(({ name }) => name === packageName);
      return {
        path: locator.path(member ? buildScriptOf(member) : request.root.path),
        message: `the build script of ${packageName} fails`,
        details: [`note: it printed:\n${(stderr || stdout).split('\n').slice(-MAX_SCRIPT_LINES).join('\n')}`],
      };
    },
  );
}
