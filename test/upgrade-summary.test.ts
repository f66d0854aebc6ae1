// The summary of an upgrade is made from data alone, so these tests need no cargo.
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { renderMarkdown } from '../src/report/markdown.js';
import { renderOutline } from '../src/report/outline-text.js';
import { summaryOf } from '../src/report/summary/summary.js';
import { paletteOf } from '../src/report/terminal.js';
import { unifiedDiff } from '../src/rewrite/diff.js';
import { Tree } from './support/tree.js';

const at = (line: number, path = 'src/lib.rs') => {
  const start = { line, column: 1, offset: line * 100 };
  return { path, start, end: start };
};
const fix = (rule: string, line: number, rest = {}) => ({
  ...at(line),
  ...{ rule, rules: [rule], kind: 'safe', message: '', reason: null, replacement: null, assumptions: [] },
  ...{ patched: true, failsCheck: true, verified: true, edits: [], ...rest },
});
const build = (command: string, status = 'checked', reason: string | null = null, help: string | null = null) => ({
  command,
  status,
  reason,
  help,
});

const NO_UPGRADE = { moved: [], settings: [], builds: [], review: [], warnings: [], leftOut: [], advice: [] };
const SMALL = { ...NO_UPGRADE, moved: [{ name: 'app', from: 2021 }], builds: [build('cargo check')] };
const FILES = [
  { path: 'Cargo.toml', edits: [] },
  { path: 'src/lib.rs', edits: [{ ...at(2), text: '// one more line\n' }] },
];

function summary(parts, mode = 'show') {
  const empty = { findings: [], assumed: [], skipped: [], files: FILES, errors: [], notes: [], diffBase: '.' };
  const report = { ...empty, ...parts };
  const written = new Set<string>(mode === 'write' ? report.files.map(({ path }) => path) : []);
  const outline = summaryOf(report, {
    mode,
    written,
    hasShownFindings: false,
    isVerified: true,
    isTightening: false,
    isUnrestricted: true,
  });
  return mode === 'describe' ? renderMarkdown(outline) : renderOutline(outline, paletteOf(false));
}

const LARGE = {
  findings: [fix('unsafe-extern', 1), fix('if_let_rescope', 3), fix('unsafe-extern', 20, { verified: false })],
  upgrade: {
    ...SMALL,
    settings: [{ path: 'Cargo.toml', key: 'edition', value: '2024' }],
    builds: [
      build('cargo check'),
      build('cargo test --doc'),
      build('cargo check --all-features', 'failed-before', 'cannot find `y`'),
      build('cargo check --features x', 'failed-before', 'cannot find `y`'),
      build('cargo check --target a', 'not-installed', 'a is not installed', 'rustup target add a'),
      build('cargo check --target b', 'not-installed', 'b is not installed', 'rustup target add b'),
    ],
    review: [
      { ...at(1), kind: 'new-unsafe', message: 'Check the signatures.' },
      { ...at(20), kind: 'new-unsafe', message: 'Check the signatures.' },
      { ...at(5), kind: 'dangling-pointer', message: 'This pointer may dangle.' },
      { ...at(7), kind: 'drop-order', message: 'A lock is released earlier.' },
    ],
    warnings: [7, 8, 9].map((line) => ({
      ...at(line),
      lint: 'tail_expr_drop_order',
      message: 'm',
      matters: line === 7,
    })),
    leftOut: [
      ...[19, 30].map((line) => ({ ...at(line), condition: 'windows', command: 'cargo check --target a' })),
      { ...at(50), condition: `all(unix, any(${'target_os = "vita", '.repeat(9)}nto))`, command: null },
      { ...at(40), condition: 'feature = "x"', command: 'cargo check --features x' },
    ],
  },
};

test('says what changed, what was checked and what to review, and then what to do', () => {
  expect(summary(LARGE)).toMatchInlineSnapshot(`
    "Would upgrade app from edition 2021 to 2024, changing 2 files.

    Changes:
    - In 2 places, marked an \`extern\` block \`unsafe\` (\`unsafe-extern\`).
    - In 1 place, turned an \`if let\` into a \`match\`, which keeps its temporaries alive as before (\`if_let_rescope\`).
    - Set \`edition = "2024"\` in Cargo.toml.

    Builds that were checked:
    - \`cargo check\`
    - \`cargo test --doc\` (compiled, not run)

    Builds that were not checked:
    - Failed before the upgrade: cannot find \`y\`.
      - \`cargo check --all-features\`
      - \`cargo check --features x\`
    - Not run: the target is not installed.
      - \`cargo check --target a\`
      - \`cargo check --target b\`

    To review, most dangerous first:
    - Pointers that may now dangle (1):
      - src/lib.rs:5: This pointer may dangle.
    - Values that are now dropped earlier (1):
      - src/lib.rs:7: A lock is released earlier.
    - New \`unsafe\` code, which the compiler cannot check (2):
      - Check the signatures.
          src/lib.rs:1, src/lib.rs:20

    Code that no build compiled:
    - Check this code with \`cargo check --target a\`:
      - src/lib.rs:19: under \`cfg(windows)\`, and 1 more place
    - Check this code with \`cargo check --features x\`, once that build works:
      - src/lib.rs:40: under \`cfg(feature = "x")\`
    - Check this code on a platform that has it:
      - src/lib.rs:50: under \`cfg(all(unix, any(target_os = "vita", target_os = "vita", target_os = "vita", target_os = "vita", ..)))\`
    - Changes that the compiler has not checked (1):
      - src/lib.rs:20: Marked an \`extern\` block \`unsafe\` (\`unsafe-extern\`).

    Good to know:
    - rustc's lint \`tail_expr_drop_order\` points at 2 places where the program cannot tell the difference, or where the lint is allowed. They are left as written; --format json has them all.

    To have the code for other platforms checked and fixed, run \`rustup target add a b\`, and then this command again, before you apply the patch.
    Next: run with --write to apply the patch. Then run \`cargo test\`, and \`cargo clippy\`, which has new lints on edition 2024.
    "
  `);
});

test('says nothing that does not apply', () => {
  expect(summary({ upgrade: SMALL }, 'write')).toMatchInlineSnapshot(`
    "Upgraded app from edition 2021 to 2024, changing 2 files.

    Builds that were checked:
    - \`cargo check\`

    Next: run \`cargo test\`, and \`cargo clippy\`, which has new lints on edition 2024.
    "
  `);
  expect(summary({ upgrade: NO_UPGRADE, files: [] })).toBe(
    'Nothing to upgrade: the packages are on edition 2024 already.\n',
  );
});

test.for(['write', 'describe'])('in mode %s, lines are those of the patched files', (mode) => {
  expect(summary(LARGE, mode)).toMatch(/src\/lib\.rs:6`?: This pointer/);
});

test('a refusal shows the errors as rustc does, and no next step', () => {
  const snippet = (line: number, path: string, label: string) => ({
    ...at(line, path),
    label,
    excerpt: { before: 'let a = ', site: '&N', after: ';' },
  });
  const snippets = [
    snippet(9, 'src/lib.rs', 'borrowed here'),
    snippet(9, 'src/lib.rs', 'and here'),
    snippet(10, 'src/b.rs', ''),
    snippet(8, 'src/lib.rs', 'declared here'),
  ];
  const errors = [{ ...at(9), message: 'it is wrong', snippets, details: ['note: one\ntwo \u001b[2J'] }];
  expect(summary({ errors, files: [], upgrade: { ...NO_UPGRADE, advice: ['Fix it.'] } })).toMatchInlineSnapshot(`
    "error: src/lib.rs:9:1: it is wrong
       |
     8 | let a = &N;
       |         ^^ declared here
       |
     9 | let a = &N;
       |         ^^ borrowed here
       |         ^^ and here
      ::: src/b.rs:10:1
       |
    10 | let a = &N;
       |         ^^
       = note: one
         two \\u{1b}[2J

    Not upgraded; nothing was written.

    What you can do:
    - Fix it.
    "
  `);
});

test.for([
  '<img src=x> [a](b) *c* _d_ ~~e~~ a|b &amp; \\',
  '# heading',
  '- item\n\n1. item',
  '    code ``` ` `` <b>',
  '`a``<b>` @team #12 https://example.com/<i> www.example.com',
])('in Markdown, %j stays text', (text) => {
  const review = [{ ...at(1, text), kind: 'behaviour', message: text }];
  const described = (parts) => new MarkdownIt({ html: true, linkify: true }).parse(summary(parts, 'describe'), {});
  const shapeOf = (parts) =>
    described(parts)
      .flatMap((token) => token.children ?? [token])
      .map(({ type }) => type)
      .filter((type) => type !== 'text' && type !== 'code_inline');
  const upgraded = (name: string, own) => ({
    upgrade: { ...SMALL, moved: [{ name, from: 2021 }], review: own, advice: [name] },
  });
  expect(shapeOf(upgraded(text, review))).toEqual(shapeOf(upgraded('x', [{ ...review[0], path: 'x', message: 'x' }])));
  const refused = (message: string) => ({ upgrade: NO_UPGRADE, errors: [{ path: 'x', message, details: [message] }] });
  expect(shapeOf(refused(text))).toEqual(shapeOf(refused('x')));
  const prose = described(upgraded(text, review)).flatMap(
    (token) => token.children?.filter(({ type }) => type === 'text') ?? [],
  );
  expect(prose.map(({ content }) => content).join(' ')).not.toMatch(/@\w|#\d/);
});

test('git applies a diff that creates a file', async () => {
  using tree = new Tree();
  const input = unifiedDiff('a/rustfmt.toml', '', [{ start: 0, end: 0, text: 'x = 1\ny = 2\n' }], true);
  expect(await tree.run(['git', 'apply'], { input })).toMatchObject({ code: 0, stderr: '' });
  expect(tree.read('a/rustfmt.toml')).toBe('x = 1\ny = 2\n');
});
