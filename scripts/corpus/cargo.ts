// What clippy and rustc say about a crate. Every command selects the same targets, so dependencies are built once.
import fs from 'node:fs';
import path from 'node:path';
import { groupBy } from '../../src/support/collections.js';
import { CARGO_ENV, CORPUS_DIRECTORY, featureFlags, type PinnedCrate } from '../lib/crates.js';
import {
  capturesIn,
  LINT,
  LINT_FLAGS,
  type Message,
  messagesIn,
  ORACLE_ENV,
  ORACLE_FLAGS,
  primarySpan,
  surplus,
} from '../lib/rustc.js';
import { type Result, run } from '../lib/shell.js';

export interface CrateDirectory {
  crate: PinnedCrate;
  directory: string;
}

export interface SourcePosition {
  file: string;
  offset: number;
}

export interface CompilerMessage extends SourcePosition {
  /** The error code or the lint, or else the message. */
  name: string;
  rendered: string;
}

export interface ClippyResult {
  passes: boolean;
  errors: CompilerMessage[];
  warnings: CompilerMessage[];
  /** The `impl Trait` types that rustc's lint `impl_trait_overcaptures` lists. */
  listed: SourcePosition[];
}

/** The type behind one `impl Trait`, which rustc calls an opaque type. */
export interface Opaque extends SourcePosition {
  /** How many lifetimes it captures. */
  captures: number;
}

export const keyOf = ({ file, offset }: SourcePosition): string => `${file}:${offset}`;

export function cargo({ crate, directory }: CrateDirectory, [command = '', ...rest]: string[], env = {}): Result {
  const common = ['--all-targets', '--keep-going', '--message-format=json', ...featureFlags(crate)];
  return run(directory, ['cargo', command, ...common, ...rest], { ...CARGO_ENV, ...env });
}

export function runClippy(subject: CrateDirectory): Result {
  return cargo(subject, ['clippy', '--', '--cap-lints=warn', ...LINT_FLAGS]);
}

function positionOf(message: Message): SourcePosition {
  const span = primarySpan(message);
  return { file: span?.file_name ?? '', offset: span?.byte_start ?? 0 };
}

export function clippy(subject: CrateDirectory): ClippyResult {
  const { status, stdout } = runClippy(subject);
  // A file that several targets share is reported by each.
  const messages = [...new Map(messagesIn(stdout).map((message) => [message.rendered, message])).values()];
  const atLevel = (wanted: string): CompilerMessage[] =>
    messages
      .filter(({ level }) => level === wanted)
      .map((one) => ({ ...positionOf(one), name: one.code?.code ?? one.message, rendered: one.rendered }));
  return {
    passes: status === 0,
    errors: atLevel('error'),
    warnings: atLevel('warning').filter(({ name }) => name !== LINT),
    listed: atLevel('warning').filter(({ name }) => name === LINT),
  };
}

export function newWarnings(now: readonly CompilerMessage[], old: readonly CompilerMessage[]): CompilerMessage[] {
  return surplus(now, old, ({ name, file }) => `${name} ${file}`);
}

/**
 * Every opaque type of the library and its unit tests, in order. rustc reports them as errors, so cargo stops there.
 */
export function opaques(subject: CrateDirectory): Opaque[] {
  // Dependencies would be built again if they saw the variable that allows unstable flags.
  const wrapper = path.join(CORPUS_DIRECTORY, 'oracle');
  const variables = Object.entries(ORACLE_ENV).map(([name, value]) => `${name}=${value}`);
  const flags = ['--cap-lints=allow', ...ORACLE_FLAGS].map((flag) => `'${flag}'`);
  fs.writeFileSync(wrapper, `#!/bin/sh\n${variables.join(' ')} exec "$@" ${flags.join(' ')}\n`, { mode: 0o755 });
  const { stdout } = cargo(subject, ['check'], { RUSTC_WORKSPACE_WRAPPER: wrapper });
  const all = messagesIn(stdout).flatMap((message) => {
    const captures = capturesIn(message);
    return captures ? [{ ...positionOf(message), captures: captures.length }] : [];
  });
  // The types that one macro generates all have the same position, so only the one that captures most is kept.
  return [...groupBy(all, keyOf).values()]
    .map((own) => own.reduce((widest, one) => (one.captures > widest.captures ? one : widest)))
    .sort((a, b) => a.file.localeCompare(b.file) || a.offset - b.offset);
}
