// Reads what `cargo check --message-format=json` printed: JSON on standard output, and English on standard error.
import type { CompilerArtifact, CompilerMessage, RustcDiagnostic } from './messages.js';

/** A build script that ran and failed. (A script that fails to compile gives ordinary compiler messages instead.) */
export interface BuildScriptFailure {
  packageName: string;
  stdout: string;
  stderr: string;
}

/** The `OUT_DIR` of a package's build script. A package that is built for two platforms has two. */
export interface OutDir {
  packageName: string;
  directory: string;
}

/** The options that a package's build script has set with `cargo::rustc-cfg`. */
export interface BuildScriptCfgs {
  packageName: string;
  cfgs: string[];
}

/** The JSON messages of one `cargo check`, grouped by kind. */
export interface CheckOutput {
  messages: CompilerMessage[];
  artifacts: CompilerArtifact[];
  outDirs: OutDir[];
  scriptCfgs: BuildScriptCfgs[];
}

const PROGRESS_BAR = / *Building \[[^\]]*\] (\d+)\/(\d+)[^\r]*\r/g;
const CLEAR_LINE = '\u001b[K';
/** Matches progress lines like `   Compiling foo`. Cargo right-aligns the first word in twelve columns. */
const STATUS_LINE = /^(?=.{12} ) *(?:Blocking|Checking|Compiling|Downloaded|Downloading|Finished|Fresh) .*\n?/gm;
/** Matches an error from cargo itself, except "could not compile", which only sums up rustc's errors. */
const CARGO_ERROR = /^error(?!: could not compile)/m;
const MAX_REASON_LINES = 6;
/** The codes of errors about a stale or damaged compiled crate. No change to the source code can cause them. */
const ARTIFACT_ERROR_CODES = new Set(['E0460', 'E0461', 'E0462', 'E0464', 'E0514', 'E0786']);

/** The latest count on cargo's progress bar, such as `12/80`. */
export function progressIn(chunk: string): string | undefined {
  const [, done, total] = [...chunk.matchAll(PROGRESS_BAR)].at(-1) ?? [];
  return done && `${done}/${total}`;
}

export function withoutProgressBar(stderr: string): string {
  return stderr.replace(PROGRESS_BAR, '').replaceAll(CLEAR_LINE, '');
}

export function hasCargoError(stderr: string): boolean {
  return CARGO_ERROR.test(stderr);
}

/** The start of cargo's first error, on one line. */
export function reasonIn(stderr: string): string {
  return stderr
    .slice(Math.max(0, stderr.search(CARGO_ERROR)))
    .replace(STATUS_LINE, '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, MAX_REASON_LINES)
    .join(' ')
    .replace(/^error: /, '');
}

/** The name in a package id: `path+file:///app#0.1.0`, `path+file:///dir#app@0.1.0`, or `app 0.1.0 (..)` before 1.77. */
export function packageNameIn(id: string): string {
  const name = /^(\S+) /.exec(id) ?? /#(.+)@/.exec(id) ?? /([^/?#]+)(?:\?[^#]*)?#/.exec(id);
  return decodeURIComponent(name?.[1] ?? id);
}

export function readCheckOutput(stdout: string): CheckOutput {
  // A procedural macro may print lines of its own among cargo's.
  const lines = stdout.split('\n');
  const printed = (reason: string): unknown[] =>
    lines.filter((line) => line.startsWith(`{"reason":"${reason}"`)).map((line): unknown => JSON.parse(line));
  const scripts = printed('build-script-executed') as { package_id: string; out_dir: string; cfgs: string[] }[];
  return {
    messages: inStableOrder(printed('compiler-message') as CompilerMessage[]),
    artifacts: inStableOrder(printed('compiler-artifact') as CompilerArtifact[]),
    outDirs: scripts.map((script) => ({ packageName: packageNameIn(script.package_id), directory: script.out_dir })),
    scriptCfgs: scripts.map(({ package_id: id, cfgs }) => ({ packageName: packageNameIn(id), cfgs })),
  };
}

/**
 * Sorts cargo's messages. Cargo prints them in the order in which its jobs happen to finish, and our result must not
 * depend on that.
 */
function inStableOrder<T extends CompilerMessage | CompilerArtifact>(printed: T[]): T[] {
  const keyOf = (one: T): string => {
    const span = 'message' in one ? one.message.spans.find(({ is_primary }) => is_primary) : undefined;
    const offset = String(span?.byte_start ?? '').padStart(10, '0');
    const detail = 'message' in one ? one.message.message : one.profile.test;
    return [one.target.src_path, span?.file_name, offset, detail].join('\0');
  };
  return printed
    .map((one) => ({ one, key: keyOf(one) }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ one }) => one);
}

/**
 * Cargo reports each failed script in this form:
 *
 *     error: failed to run custom build command for `app v0.1.0 (/app)`
 *     Caused by:
 *       process didn't exit successfully: ..
 *       --- stdout
 *       ..
 *       --- stderr
 *       ..
 */
export function buildScriptFailuresIn(stderr: string): BuildScriptFailure[] {
  const reports = stderr
    .replaceAll('\r\n', '\n')
    .replace(STATUS_LINE, '')
    .split(/^(?=error|warning)/m);
  return reports.flatMap((report) => {
    const packageName = /^error: failed to run custom build command for `(\S+) /.exec(report)?.[1];
    if (packageName === undefined) return [];
    const section = (name: string): string =>
      (report.split(`\n  --- ${name}\n`)[1]?.split('\n  --- stderr\n')[0] ?? '').replace(/^ {2}/gm, '').trim();
    return [{ packageName, stdout: section('stdout'), stderr: section('stderr') }];
  });
}

export function isError({ level }: RustcDiagnostic): boolean {
  return level.startsWith('error');
}

/** Whether rustc failed on a compiled crate that is out of date, damaged or gone, rather than on source code. */
export function isArtifactError({ code, message }: RustcDiagnostic): boolean {
  if (ARTIFACT_ERROR_CODES.has(code?.code ?? '')) return true;
  return /^(can't find crate for `\w+` which `\w+` depends on|extern location for \w+ does not exist)/.test(message);
}

/** Whether the standard library of the platform that was asked for is not installed. */
export function isMissingStandardLibrary({ code, children }: RustcDiagnostic): boolean {
  return code?.code === 'E0463' && children.some(({ message }) => message.endsWith('target may not be installed'));
}
