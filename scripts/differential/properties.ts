// The five properties, checked for many functions in one crate.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Finding, migrateSource } from '../../src/index.js';
import { groupBy } from '../../src/support/collections.js';
import {
  capturesIn,
  LINT,
  LINT_FLAGS,
  type Message,
  messagesIn,
  ORACLE_ENV,
  ORACLE_FLAGS,
  primarySpan,
} from '../lib/rustc.js';
import { generate } from './program.js';
import type { FunctionSpec } from './spec.js';
import { PRELUDE } from './types.js';

export interface Violation {
  /** Of the spec. */
  index: number;
  property: 1 | 2 | 3 | 4 | 5;
  detail: string;
}

export interface Result {
  /** How many of the generated functions and callers compile, and so were tested. */
  functions: number;
  callers: number;
  patched: number;
  violations: Violation[];
}

interface Line {
  text: string;
  index: number;
  role: 'frame' | 'definition' | 'caller';
  elided?: string | undefined;
}

async function rustc(source: string, edition: number, flags: readonly string[] = []): Promise<Message[]> {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-differential-'));
  const args = [
    '-',
    `--edition=${edition}`,
    '--crate-type=lib',
    '--emit=metadata',
    '--error-format=json',
    '--json=diagnostic-short',
    '-Awarnings',
    ...flags,
  ];
  const child = spawn('rustc', args, {
    cwd: directory,
    env: { ...process.env, ...(flags === ORACLE_FLAGS && ORACLE_ENV) },
  });
  let output = '';
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => (output += chunk));
  child.stdin.end(source);
  const code = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
  fs.rmSync(directory, { recursive: true });
  const messages = messagesIn(output);
  if (code !== 0 && messages.length === 0) throw new Error(`rustc failed:\n${output}`);
  return messages;
}

const lineOf = (message: Message): number => (primarySpan(message)?.line_start ?? 0) - 1;
const errorsIn = (messages: Message[]): Message[] => messages.filter(({ level }) => level === 'error');
const textOf = (lines: readonly Line[]): string => lines.map(({ text }) => `${text}\n`).join('');

/** Drops what rustc rejects until the rest compiles; returns that with its lint messages. */
async function compilingPart(specs: readonly FunctionSpec[]): Promise<{ lines: Line[]; lints: Message[] }> {
  let lines = `pub mod prelude {\n${PRELUDE}\n}`.split('\n').map((text): Line => ({ text, index: -1, role: 'frame' }));
  specs.forEach((spec, index) => {
    const { definition, callers, elided } = generate(spec, `f${index}`);
    const line = (role: Line['role'], text: string): Line => ({ text, index, role, elided });
    lines.push(
      line('frame', `mod m${index} { use crate::prelude::*;`),
      line('definition', definition),
      ...callers.map((text) => line('caller', text)),
      line('frame', '}'),
    );
  });
  for (;;) {
    const messages = await rustc(textOf(lines), 2021, LINT_FLAGS);
    const rejected = new Set(errorsIn(messages).flatMap((error) => lines[lineOf(error)] ?? []));
    if (rejected.size === 0) return { lines, lints: messages.filter(({ code }) => code?.code === LINT) };
    if ([...rejected].some(({ role }) => role === 'frame'))
      throw new Error(`the prelude does not compile: ${errorsIn(messages)[0]?.rendered}`);
    const dead = new Set([...rejected].filter(({ role }) => role === 'definition').map(({ index }) => index));
    lines = lines.filter((line) => !rejected.has(line) && !dead.has(line.index));
  }
}

const TOKEN = /'?\w+|::|->|=>|\S/g;
const GAPS = [' ', ' ', ' ', '', '  ', '\t', '\r\n    ', ' /* -> impl X { */ ', " // 'a; }\r\n"];

/** The same tokens, with other spacing, comments and line endings. Each old line starts with a marker comment. */
function disturbed(lines: readonly Line[], seed: number): string {
  let state = seed >>> 0;
  const gap = (token: string): string => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return GAPS[(state >>> 16) % GAPS.length] || (/[([{,]/.test(token) ? '' : ' ');
  };
  return lines
    .map(({ text }) => `/*@*/${(text.match(TOKEN) ?? []).map((token) => token + gap(token)).join('')}\r\n`)
    .join('');
}

function tokensOf(text: string): string {
  return (text.replace(/\/\*.*?\*\/|\/\/.*/g, ' ').match(TOKEN) ?? []).join(' ');
}

async function capturesByLine(source: string): Promise<Map<number, string[][]>> {
  // The future of an async function is an opaque type too. It has no span of its own, or comes first at a site's.
  const offsetOf = (message: Message): number => primarySpan(message)?.byte_start ?? 0;
  const reported = (await rustc(source, 2021, ORACLE_FLAGS)).filter(
    (message) => capturesIn(message) && source.startsWith('impl', offsetOf(message)),
  );
  const messages = [...new Map(reported.map((message) => [offsetOf(message), message])).values()].sort(
    (a, b) => offsetOf(a) - offsetOf(b),
  );
  if (messages.length === 0 && source.includes('-> impl')) throw new Error('this rustc does not report captures');
  return new Map(
    [...groupBy(messages, lineOf)].map(([line, own]) => [line, own.map((message) => capturesIn(message) ?? [])]),
  );
}

/**
 * rustc prints a lifetime as the bounds spell it. So `'_` may since have got a name, and where it stands for the declared
 * lifetime `elided`, that one can be printed twice.
 */
function isSameCapture(before: string[], after: string[], elided: string | undefined): boolean {
  const readingsOf = (names: string[]): string[][] => {
    const at = names.indexOf("'_");
    return elided === undefined || at < 0
      ? [names]
      : [names, names.includes(elided) ? names.toSpliced(at, 1) : names.with(at, elided)];
  };
  const agree = (old: string[], now: string[]): boolean =>
    old.length === now.length && old.every((name) => name === "'_" || now.includes(name));
  return readingsOf(before).some((old) => readingsOf(after).some((now) => agree(old, now)));
}

export async function checkProperties(specs: readonly FunctionSpec[], seed: number): Promise<Result> {
  const { lines, lints } = await compilingPart(specs);
  const source = textOf(lines);
  const violations: Violation[] = [];
  const violate = (property: Violation['property'], line: number, detail: string): number =>
    violations.push({ property, index: lines[line]?.index ?? -1, detail });
  const mustCompile = async (property: 1 | 4, text: string, edition: number): Promise<void> => {
    for (const error of errorsIn(await rustc(text, edition)))
      violate(property, lineOf(error), `on ${edition}: ${error.rendered}${text.split('\n')[lineOf(error)]}`);
  };
  const mustMatch = (property: 4 | 5, expected: string[], actual: string[]): void =>
    expected.forEach(
      (text, line) => text !== actual[line] && violate(property, line, `${text}\nbecame\n${actual[line]}`),
    );

  const withoutCallers = (text: string): string =>
    text
      .split('\n')
      .map((line, at) => (lines[at]?.role === 'caller' ? ' '.repeat(line.length) : line))
      .join('\n');

  const { output, findings } = await migrateSource(source);
  for (const { start, reason } of findings.filter(({ patched, failsCheck }) => failsCheck && !patched))
    violate(1, start.line - 1, `not patched: ${reason}`);
  await mustCompile(1, output, 2021);
  await mustCompile(1, output, 2024);

  const [before, after] = [await capturesByLine(withoutCallers(source)), await capturesByLine(withoutCallers(output))];
  for (const [line, sites] of before) {
    const now = after.get(line) ?? [];
    if (!sites.every((site, at) => isSameCapture(site, now[at] ?? [], lines[line]?.elided)))
      violate(2, line, `${JSON.stringify(sites)} became ${JSON.stringify(now)}\n${output.split('\n')[line]}`);
  }

  // The rule goes beyond the lint in two places, where 2024 would break the code: for a caller's list, and inside an
  // author's own list. Property 1 covers both; here the callers are blanked out, and such inner sites are let pass.
  const fired = (await migrateSource(withoutCallers(source), { rules: ['overcapture'] })).findings;
  const isInsideList = ({ start, end }: Finding): boolean => {
    const text = lines[start.line - 1]?.text ?? '';
    return (
      /impl [^()]*= $/.test(text.slice(text.indexOf(') -> '), start.column - 1).replace(/\([^()]*\)/g, '')) &&
      text.includes('use<', end.column - 1)
    );
  };
  const linted = new Map(lints.map((lint) => [primarySpan(lint)?.byte_start, lineOf(lint)]));
  for (const finding of fired) {
    if (!linted.delete(finding.start.offset) && !isInsideList(finding))
      violate(3, finding.start.line - 1, `unasked: ${finding.message}`);
  }
  for (const line of linted.values()) violate(3, line, 'missed');

  const tidied = (await migrateSource(output, { edition: 2024 })).output;
  mustMatch(4, output.split('\n'), (await migrateSource(output)).output.split('\n'));
  mustMatch(4, tidied.split('\n'), (await migrateSource(tidied, { edition: 2024 })).output.split('\n'));
  await mustCompile(4, tidied, 2024);

  const noisy = (await migrateSource(disturbed(lines, seed))).output;
  const noisyTidied = (await migrateSource(noisy, { edition: 2024 })).output;
  for (const [clean, other] of [
    [output, noisy],
    [tidied, noisyTidied],
  ] as const) {
    mustMatch(5, clean.trimEnd().split('\n').map(tokensOf), other.split('/*@*/').slice(1).map(tokensOf));
  }
  const count = (wanted: Line['role']): number => lines.filter(({ role }) => role === wanted).length;
  return {
    functions: count('definition'),
    callers: count('caller'),
    patched: findings.filter(({ patched }) => patched).length,
    violations,
  };
}
