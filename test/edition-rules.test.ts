// Each file in fixtures/edition is the input of one rule, with `«before|after»` wherever the rule must change it.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { messagesIn, primarySpan } from '../scripts/lib/rustc.js';
import { PROJECT } from '../scripts/lib/shell.js';
import { migrateSource } from '../src/index.js';
import { EDITION_RULES } from '../src/rules/index.js';
import { LINT_GROUPS } from '../src/scan/lint-groups.js';
import { unique } from '../src/support/collections.js';
import { EDITIONS } from '../src/workspace/manifest/edition.js';
import { sides } from './support/markers.js';
import { needRust } from './support/toolchain.js';
import { Tree } from './support/tree.js';

/** Checks a library, and gives rustc's diagnostics. */
async function compile(code: string, edition: number, flags: string[] = []) {
  using tree = new Tree({ 'lib.rs': code });
  const options = ['--crate-type=lib', '--emit=metadata', '--error-format=json', `--edition=${edition}`];
  return messagesIn((await tree.run(['rustc', 'lib.rs', ...options, ...flags])).stderr);
}

describe.for(EDITION_RULES.filter(({ replacesLints }) => replacesLints.length > 0))('$name', (rule) => {
  const { before, after } = sides(fs.readFileSync(path.join(PROJECT, `fixtures/edition/${rule.name}.rs`), 'utf8'));
  const edition = EDITIONS[EDITIONS.indexOf(rule.edition) - 1];
  const migrate = (code: string, on: number = edition) => migrateSource(code, { edition: on, rules: [rule.name] });

  test('makes the marked changes, and a second run finds nothing on either edition', async () => {
    expect((await migrate(before)).output).toBe(after);
    expect((await migrate(after)).findings).toEqual([]);
    expect((await migrate(after, rule.edition)).findings).toEqual([]);
  });

  test('keeps CRLF line endings', async () => {
    expect((await migrate(before.replaceAll('\n', '\r\n'))).output).toBe(after.replaceAll('\n', '\r\n'));
  });

  test('the result compiles without a warning on the old edition and on the new', async (context) => {
    needRust(context);
    for (const on of [edition, rule.edition])
      expect((await compile(after, on)).map(({ rendered }) => rendered).join('')).toBe('');
  });

  test("reports the lines that rustc's lint does, except those that say otherwise", async (context) => {
    needRust(context);
    const messages = await compile(before, edition, ['-W', `rust-${rule.edition}-compatibility`]);
    expect(messages.filter(({ level }) => level === 'error')).toEqual([]);
    const lines = before.split('\n');
    const comparable = (numbers: number[]) =>
      unique(numbers.sort((a, b) => a - b))
        .map((number) => lines[number - 1])
        .filter((line) => !/\/\/ (not compiled|stays)/.test(line));
    const linted = messages.filter(({ code }) => rule.replacesLints.includes(code?.code));
    const expected = comparable(linted.map((message) => primarySpan(message).line_start));
    expect(expected).not.toEqual([]);
    expect(comparable((await migrate(before)).findings.map(({ start }) => start.line))).toEqual(expected);
  });
});

test("the lint groups are rustc's", async (context) => {
  needRust(context);
  using tree = new Tree();
  const help = (await tree.run(['rustc', '-W', 'help'])).stdout.replaceAll('-', '_');
  for (const [group, lints] of Object.entries(LINT_GROUPS).filter(([name]) => name !== 'unused'))
    expect(new RegExp(`^ *${group}  (.*)`, 'm').exec(help)?.[1].trim().split(', ').sort()).toEqual(lints.toSorted());
});
