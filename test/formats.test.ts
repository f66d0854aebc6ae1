import sarifSchema from '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { renderGithub } from '../src/report/github.js';
import { renderSarif } from '../src/report/sarif.js';
import { BEFORE, Tree } from './support/tree.js';

const ESCAPE = '\u001b';
const WIDE = '\uFEFF/* 😀é */\tpub fn size(s: &str) -> impl Copy { s.len() }\n';
const MIXED = {
  'src/lib.rs':
    "mod m;\npub fn real<'a, K>(v: &'a u8, _k: K) -> impl Copy + 'a { v }\npub fn caller() { m::parse::<u8>(\"é😀\", 1); }\n",
  'src/m.rs':
    "trait Captures<'a> {}\nimpl<T> Captures<'_> for T {}\n/* 😀 */ pub fn parse<'a, T>(s: &'a str, _k: impl Copy) -> impl Copy + Captures<'a> { s }\n",
};

describe.concurrent('text', () => {
  test('is the default under --check, with carets under the site', async () => {
    using tree = new Tree({ 'a.rs': WIDE });
    expect((await tree.migrate(['--check'])).stdout)
      .toBe(`warning[overcapture]: on edition 2024 this type would also capture the lifetime in \`s\`
 --> a.rs:1:34
  |
1 | /* 😀é */    pub fn size(s: &str) -> impl Copy { s.len() }
  |                                      ^^^^^^^^^
  = help: write \`impl Copy + use<>\`

`);
  });

  test('cuts a very long line', async () => {
    using tree = new Tree({ 'a.rs': `${'/* pad */'.repeat(10_000)}${BEFORE.trim()}${'/* pad */'.repeat(10_000)}` });
    expect((await tree.migrate(['--check'])).stdout).toMatch(/^1 \| \.\.\..{100}impl Copy.{100}\.\.\.$/m);
  });

  test.for([
    ['a pipe', false, '', false],
    ['a pipe with --color always', false, '--color always', true],
    ['a terminal', true, '', true],
    ['a terminal with --color never', true, '--color never', false],
  ] as const)('colour on %s', async ([, isTerminal, flags, isColored], context) => {
    using tree = new Tree({ 'a.rs': BEFORE });
    const command = `rpit-migrate --check ${flags}`;
    const { stdout } = await (isTerminal ? tree.terminal(command, context) : tree.shell(command));
    expect(stdout).toContain('impl Copy');
    expect(stdout.includes(ESCAPE)).toBe(isColored);
  });

  test('NO_COLOR is honoured', async (context) => {
    using tree = new Tree({ 'a.rs': BEFORE });
    const { stdout } = await tree.terminal('NO_COLOR=1 rpit-migrate --check', context);
    expect(stdout).toContain('warning[overcapture]: ');
    expect(stdout).not.toContain(ESCAPE);
  });
});

describe.concurrent('json', () => {
  test('has a version, and positions in code points and bytes', async () => {
    using tree = new Tree({ 'a.rs': WIDE });
    const at = (column: number) => ({ line: 1, column, offset: column + 6 });
    const edits = [{ path: 'a.rs', start: at(43), end: at(43), text: ' + use<>' }];
    expect(await tree.json()).toEqual({
      version: 1,
      fileCount: 1,
      siteCount: 1,
      findings: [
        {
          rule: 'overcapture',
          rules: ['overcapture'],
          kind: 'safe',
          path: 'a.rs',
          start: at(34),
          end: at(43),
          message: 'on edition 2024 this type would also capture the lifetime in `s`',
          reason: null,
          replacement: 'impl Copy + use<>',
          assumptions: [],
          patched: true,
          failsCheck: true,
          verified: null,
          edits,
        },
      ],
      assumed: [],
      skipped: [],
      files: [{ path: 'a.rs', group: 0, edits }],
      errors: [],
      notes: [],
    });
  });

  test('its edits give what --write gives', async () => {
    using tree = Tree.crate(MIXED);
    const { files, findings } = await tree.json(['--write']);
    expect(findings.map(({ kind, patched, failsCheck }) => [kind, patched, failsCheck])).toEqual([
      ['breaking', false, false],
      ['safe', true, true],
    ]);
    expect(files).toHaveLength(2);
    for (const { path, edits } of files) {
      const apply = (bytes: Buffer, { start, end, text }) =>
        Buffer.concat([bytes.subarray(0, start.offset), Buffer.from(text), bytes.subarray(end.offset)]);
      expect(edits.reduceRight(apply, Buffer.from(MIXED[path])).toString()).toBe(tree.read(path));
    }
  });
});

describe.concurrent('sarif', () => {
  test('is valid by the schema, and a fix gives what --write gives', async () => {
    using tree = Tree.crate({ ...MIXED, 'src/a b#.rs': BEFORE });
    const log = JSON.parse((await tree.migrate(['--write', '--format', 'sarif', '.', 'missing'])).stdout);
    const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(sarifSchema);
    expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
    const [{ results, columnKind, invocations }] = log.runs;
    expect({ columnKind, ...invocations[0] }).toMatchObject({
      columnKind: 'unicodeCodePoints',
      executionSuccessful: false,
    });
    expect(
      results.map(({ level, locations }) => `${level} ${locations[0].physicalLocation.artifactLocation.uri}`),
    ).toEqual(['warning src/a%20b%23.rs', 'note src/lib.rs', 'warning src/m.rs']);
    expect(results[2].fixes[0].artifactChanges).toHaveLength(2);
    for (const {
      artifactLocation: { uri },
      replacements,
    } of results[2].fixes[0].artifactChanges) {
      const points = Array.from<string>(MIXED[uri]);
      const starts = [0, ...points.flatMap((point, index) => (point === '\n' ? [index + 1] : []))];
      for (const { deletedRegion: region, insertedContent } of replacements.toReversed()) {
        const [start, end] = [
          starts[region.startLine - 1] + region.startColumn - 1,
          starts[region.endLine - 1] + region.endColumn - 1,
        ];
        points.splice(start, end - start, insertedContent.text);
      }
      expect(points.join('')).toBe(tree.read(uri));
    }
  });
});

describe.concurrent('github', () => {
  test('escapes properties and messages', async () => {
    using tree = new Tree({ 'a,b:100%\n.rs': BEFORE });
    expect((await tree.migrate(['--format', 'github'])).stdout).toBe(
      '::error file=a%2Cb%3A100%25%0A.rs,line=1,endLine=1,col=25,endColumn=33,title=rpit-migrate (overcapture)::' +
        'on edition 2024 this type would also capture the lifetime in `s`%0Ahelp: write `impl Copy + use<>`\n',
    );
  });
});

describe.concurrent.for(['diff', 'text', 'json', 'sarif', 'github'])('%s', (format) => {
  test('lets no control character reach a terminal', async (context) => {
    const hostile = `${ESCAPE}[31m\u009b\u202e\u0007`;
    using tree = new Tree({
      [`a${hostile}.rs`]: `/* ${hostile} */ ${BEFORE}`,
      [`b${hostile}.rs`]: Buffer.from([0xff]),
    });
    const { stdout } = await tree.terminal(`rpit-migrate --color never --format ${format}`, context);
    expect(stdout).toContain('use<>');
    expect(stdout.replace(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  test('arrives whole through a slow pipe, and ends quietly under head', async () => {
    using tree = new Tree({
      'a.rs': Array.from({ length: 3000 }, (_, index) => BEFORE.replace('size', `f${index}`)).join(''),
    });
    const direct = await tree.migrate(['--format', format]);
    expect(direct.stdout.length).toBeGreaterThan(200_000);
    expect(await tree.shell(`rpit-migrate --format ${format} | { sleep 1; cat; }`)).toEqual(direct);
    // Opening the stream makes the pipe non-blocking, as some parents hand it over.
    const env = { NODE_OPTIONS: '--import=data:text/javascript,process.stdout' };
    expect(await tree.shell(`rpit-migrate --format ${format} | { sleep 1; cat; }`, { env })).toEqual(direct);
    expect(await tree.shell(`set -o pipefail; rpit-migrate --format ${format} | head -c 1`)).toEqual({
      ...direct,
      stdout: direct.stdout[0],
    });
  });
});

test("a compiler's error keeps its place in annotations and SARIF", () => {
  const plan = { findings: [], errors: [{ path: 'a.rs', start: { line: 3, column: 5, offset: 9 }, message: 'no' }] };
  const fromRoot = (path: string) => `rust/${path}`;
  expect(renderGithub(plan, fromRoot)).toBe('::error file=rust/a.rs,line=3,col=5,title=rpit-migrate::no\n');
  expect(JSON.parse(renderSarif(plan, '1', fromRoot)).runs[0].invocations[0].toolExecutionNotifications).toMatchObject([
    { locations: [{ physicalLocation: { region: { startLine: 3, startColumn: 5 } } }] },
  ]);
});

test('output that cannot be written is an error', async () => {
  using tree = new Tree({ 'a.rs': BEFORE });
  const { stderr, code } = await tree.shell('rpit-migrate 1< a.rs');
  expect(stderr).toContain('error: standard output: ');
  expect(code).toBe(2);
});

test('the order of findings does not depend on the order of the paths', async () => {
  using tree = new Tree({ 'b.rs': BEFORE, 'a/z.rs': BEFORE, 'B2.rs': BEFORE });
  const plan = await tree.json(['b.rs', 'a', 'B2.rs']);
  expect(plan.findings.map(({ path }) => path)).toEqual(['B2.rs', 'a/z.rs', 'b.rs']);
  expect(await tree.json()).toEqual(plan);
});
