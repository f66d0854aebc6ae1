// What clippy and rustc say about a batch.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { groupBy } from '../../src/support/collections.js';
import {
  capturesIn,
  LINT_FLAGS,
  type Message,
  messagesIn,
  ORACLE_ENV,
  ORACLE_FLAGS,
  primarySpan,
} from '../lib/rustc.js';
import {
  filterModules,
  PRELUDE_ID,
  isCaller,
  lineAt,
  locator,
  mapModules,
  type Modules,
  sourceOf,
  type ModuleOffset,
  withoutCallers,
} from './batch.js';

export interface Diagnostic extends ModuleOffset {
  isError: boolean;
  /** The error code or the lint. */
  name: string;
  message: Message;
}

const COMMON_FLAGS = ['--crate-type=lib', '--emit=metadata', '--error-format=json', '--json=diagnostic-short'];

async function compile(modules: Modules, [program = '', ...flags]: string[], env = {}): Promise<Diagnostic[]> {
  if (modules.size === 0) return [];
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-differential-'));
  try {
    fs.writeFileSync(path.join(directory, 'lib.rs'), sourceOf(modules));
    const child = spawn(program, ['lib.rs', ...COMMON_FLAGS, ...flags], {
      cwd: directory,
      env: { ...process.env, ...env },
    });
    let output = '';
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => (output += chunk));
    const code = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
    const locate = locator(modules);
    const diagnostics = messagesIn(output).map((message): Diagnostic => {
      const span = primarySpan(message);
      return {
        ...locate(span?.file_name === 'lib.rs' ? span.byte_start : 0),
        isError: message.level.startsWith('error'),
        name: message.code?.code ?? message.level,
        message,
      };
    });
    if (code !== 0 && !diagnostics.some(({ isError }) => isError))
      throw new Error(`${program} failed:\n${output.slice(-2000)}`);
    return diagnostics;
  } finally {
    fs.rmSync(directory, { recursive: true });
  }
}

/** The errors and, if there are none, the default warnings of rustc and clippy. */
export function lint(modules: Modules, edition: number, flags: readonly string[] = []): Promise<Diagnostic[]> {
  return compile(modules, ['clippy-driver', `--edition=${edition}`, '--cap-lints=warn', ...flags]);
}

/** For each module, the lifetimes that each of its `impl Trait` types captures. */
export type CapturesByModule = Map<number, string[][]>;

/** Compiles on edition 2021, and returns the errors and what each `impl Trait` outside the callers captures. */
export async function examine(modules: Modules): Promise<{ errors: Diagnostic[]; captures: CapturesByModule }> {
  const diagnostics = await compile(modules, ['rustc', '--edition=2021', '-Awarnings', ...ORACLE_FLAGS], ORACLE_ENV);
  // rustc also reports the future of an async function. That report is either not at an `impl`, or comes before the
  // real one at the same position.
  const reported = diagnostics.filter(
    (one) =>
      capturesIn(one.message) && modules.get(one.id)?.startsWith('impl', one.offset) && !isCaller(lineAt(modules, one)),
  );
  const errors = diagnostics.filter(({ isError, message }) => isError && !capturesIn(message));
  if (modules.size > 0 && reported.length + errors.length === 0) throw new Error('this rustc does not report captures');
  const bySite = (own: Diagnostic[]): string[][] =>
    [...new Map(own.map((one) => [one.offset, one])).values()]
      .sort((a, b) => a.offset - b.offset)
      .map(({ message }) => capturesIn(message) ?? []);
  return { errors, captures: new Map([...groupBy(reported, ({ id }) => id)].map(([id, own]) => [id, bySite(own)])) };
}

function withoutRejected(modules: Modules, errors: readonly Diagnostic[]): Modules {
  const byModule = groupBy(errors, ({ id }) => id);
  const inPrelude = byModule.get(PRELUDE_ID)?.[0];
  if (inPrelude) throw new Error(`the prelude does not compile: ${inPrelude.message.rendered}`);
  const rejectedLines = (id: number): string[] => byModule.get(id)?.map((error) => lineAt(modules, error)) ?? [];
  return mapModules(
    filterModules(modules, (_, id) => rejectedLines(id).every(isCaller)),
    (text, id) => rejectedLines(id).reduce((rest, line) => rest.replace(`${line}\n`, ''), text),
  );
}

/**
 * Drops the functions and callers that rustc rejects on edition 2021. The warnings for the rest include those of
 * `impl_trait_overcaptures`.
 */
export async function compilingPart(
  all: Modules,
): Promise<{ modules: Modules; captures: CapturesByModule; warnings: Diagnostic[] }> {
  for (let tried = all; ;) {
    const { errors, captures } = await examine(tried);
    const modules = withoutRejected(tried, errors);
    const warnings = await lint(withoutCallers(modules), 2021, LINT_FLAGS);
    // Some errors stop rustc before it has seen the others.
    const late = warnings.filter(({ isError }) => isError);
    if (late.length === 0 && [...modules.keys()].every((id) => captures.has(id)))
      return { modules, captures, warnings };
    if (errors.length + late.length === 0) throw new Error('rustc did not report the captures of every function');
    tried = withoutRejected(modules, late);
  }
}
