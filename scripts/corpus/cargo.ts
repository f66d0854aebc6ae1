// What clippy and rustc say about a crate. Every command selects the same targets, so dependencies are built once.
import fs from 'node:fs';
import path from 'node:path';
import { groupBy } from '../../src/support/collections.js';
import { CORPUS_DIRECTORY, featureFlags, type PinnedCrate, TARGET_DIRECTORY } from '../lib/crates.js';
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

export interface Enclosure {
  file: string;
  offset: number;
}

export interface Diagnostic extends Enclosure {
  /** The error code or the lint, or else the message. */
  name: string;
  rendered: string;
}

export interface Linted {
  passes: boolean;
  errors: Diagnostic[];
  warnings: Diagnostic[];
  /** The sites that rustc would patch. */
  listed: Enclosure[];
}

export interface Opaque extends Enclosure {
  /** How many lifetimes. */
  captures: number;
}

export const keyOf = ({ file, offset }: Enclosure): string => `${file}:${offset}`;

export function cargo({ crate, directory }: CrateDirectory, [command = '', ...rest]: string[], env = {}): Result {
  const common = ['--all-targets', '--keep-going', '--message-format=json', ...featureFlags(crate)];
  return run(directory, ['cargo', command, ...common, ...rest], { CARGO_TARGET_DIR: TARGET_DIRECTORY, ...env });
}

export function runClippy(subject: CrateDirectory): Result {
  return cargo(subject, ['clippy', '--', '--cap-lints=warn', ...LINT_FLAGS]);
}

function enclosureOf(message: Message): Enclosure {
  const span = primarySpan(message);
  return { file: span?.file_name ?? '', offset: span?.byte_start ?? 0 };
}

export function clippy(subject: CrateDirectory): Linted {
  const { status, stdout } = runClippy(subject);
  // A file that several targets share is reported by each.
  const messages = [...new Map(messagesIn(stdout).map((message) => [message.rendered, message])).values()];
  const atLevel = (wanted: string): Diagnostic[] =>
    messages
      .filter(({ level }) => level === wanted)
      .map((one) => ({ ...enclosureOf(one), name: one.code?.code ?? one.message, rendered: one.rendered }));
  return {
    passes: status === 0,
    errors: atLevel('error'),
    warnings: atLevel('warning').filter(({ name }) => name !== LINT),
    listed: atLevel('warning').filter(({ name }) => name === LINT),
  };
}

export function newWarnings(now: readonly Diagnostic[], old: readonly Diagnostic[]): Diagnostic[] {
  return surplus(now, old, ({ name, file }) => `${name} ${file}`);
}

/** Every opaque type of the library and its unit tests, in order. They are reported as errors, so no other target is built. */
export function opaques(subject: CrateDirectory): Opaque[] {
  // Dependencies would be built again if they saw the variable that allows unstable flags.
  const wrapper = path.join(CORPUS_DIRECTORY, 'oracle');
  const variables = Object.entries(ORACLE_ENV).map(([name, value]) => `${name}=${value}`);
  const flags = ['--cap-lints=allow', ...ORACLE_FLAGS].map((flag) => `'${flag}'`);
  fs.writeFileSync(wrapper, `#!/bin/sh\n${variables.join(' ')} exec "$@" ${flags.join(' ')}\n`, { mode: 0o755 });
  const { stdout } = cargo(subject, ['check'], { RUSTC_WORKSPACE_WRAPPER: wrapper, CARGO_INCREMENTAL: '0' });
  const all = messagesIn(stdout).flatMap((message) => {
    const captures = capturesIn(message);
    return captures ? [{ ...enclosureOf(message), captures: captures.length }] : [];
  });
  // The types that one macro makes share a place; the widest stands for them.
  return [...groupBy(all, keyOf).values()]
    .map((own) => own.reduce((widest, one) => (one.captures > widest.captures ? one : widest)))
    .sort((a, b) => a.file.localeCompare(b.file) || a.offset - b.offset);
}
