import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { BEFORE, manifest, Tree } from './support/tree.js';

const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');
const demo = () => Tree.crate({ 'src/lib.rs': read('fixtures/demo/src/lib.rs') });

describe.concurrent('the command line', () => {
  test('prints a diff for the demo crate, and says what to do next', async () => {
    using tree = demo();
    const { stdout, stderr } = await tree.migrate();
    expect(stdout.match(/^\+pub.*/gm)).toEqual([
      '+pub fn total(prices: &[u32]) -> impl Display + use<> {',
      "+pub fn lengths<'a>(words: &'a [String]) -> impl Iterator<Item = usize> + use<'a> {",
      "+pub fn digits(text: &str) -> impl Iterator<Item = u32> + use<'_> {",
    ]);
    expect(stderr).toBe(
      'Would patch 3 return types in 1 file: 1 overcapture, 1 captures-trick, 1 outlives-trick.\nNext: run with --write to apply the patch.\n',
    );
  });

  test('--check fails until --write has run, which names the next step', async () => {
    using tree = demo();
    expect((await tree.migrate(['--check'])).code).toBe(1);
    expect(await tree.migrate(['--write'])).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining('cargo fix --edition'),
    });
    expect(await tree.migrate(['--check'])).toMatchObject({ code: 0, stdout: '' });
  });

  test.each([
    [
      ['--rules', 'overcapture,outlives-trick'],
      ['overcapture', 'outlives-trick'],
    ],
    [
      ['--rules', 'captures-trick', '--rules', 'overcapture', '.'],
      ['overcapture', 'captures-trick'],
    ],
    [
      ['--skip', 'overcapture', '--', 'src'],
      ['captures-trick', 'outlives-trick'],
    ],
  ])('%j chooses rules', async (args, rules) => {
    using tree = demo();
    const { stdout } = await tree.migrate(['--format=json', ...args]);
    expect(JSON.parse(stdout).findings.map((finding) => finding.rule)).toEqual(rules);
  });

  test.each([
    [['--wirte'], "unknown flag '--wirte'; did you mean '--write'?"],
    [['--rules', 'outlive-trick'], "unknown rule 'outlive-trick'; did you mean 'outlives-trick'?"],
    [['--explain', 'redundant'], "did you mean 'redundant-use'?"],
    [['--format', 'jsno'], "did you mean 'json'?"],
    [['--edition', '2020'], "unknown edition '2020'"],
    [['--edition'], '--edition needs a value'],
    [['--write', '--check'], 'cannot be used together'],
    [['--all-features'], 'only with --verify'],
    [['--single-build'], 'only with --upgrade'],
    [['-', '--verify'], 'standard input cannot'],
  ])('%j is a usage error', async (args, message) => {
    using tree = demo();
    expect(await tree.migrate(args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('says once that the patch raises an older rust-version', async () => {
    const member = (name: string, version: string) => ({
      [`${name}/Cargo.toml`]: manifest('2021', version, name),
      [`${name}/src/lib.rs`]: BEFORE,
    });
    using tree = new Tree({
      'Cargo.toml': '[workspace.package]\nrust-version = "1.9"',
      ...member('a', 'rust-version.workspace = true'),
      ...member('b', 'rust-version = "1.81.0"'),
      ...member('c', 'rust-version = "1.82"'),
    });
    expect((await tree.json()).notes).toEqual([
      '`use<..>` needs Rust 1.82, so the patch raises the MSRV; the rust-version of a is 1.9, the rust-version of b is 1.81.0',
    ]);
  });

  test('warns that --edition 2024 is no request to migrate', async () => {
    using tree = demo();
    expect((await tree.migrate(['--edition', '2024'])).stderr).toContain('compiles only once Cargo.toml says 2024');
  });

  test('after --write, what is left is reported at its new line, with the names that it needs', async () => {
    using tree = demo();
    tree.write({
      'src/lib.rs': `${tree.read('src/lib.rs')}pub fn left<T>(_s: &str, _k: impl Copy) -> impl Sized {}\n`,
    });
    const { stderr } = await tree.migrate(['--write']);
    const line =
      tree
        .read('src/lib.rs')
        .split('\n')
        .findIndex((text) => text.includes('fn left')) + 1;
    expect(stderr).toMatch(new RegExp(`^warning: src/lib.rs:${line}:.*argument gets the name \`U\``));
    expect(stderr).not.toContain('Next:');
  });

  test('needs no other program', async () => {
    using tree = demo();
    expect((await tree.migrate(['--write'], { env: { PATH: '' } })).code).toBe(0);
    expect(tree.read('src/lib.rs')).toContain('use<>');
  });

  test('--version and --help; the manual has every flag', async () => {
    using tree = new Tree();
    expect((await tree.migrate(['--version'])).stdout).toBe(`${JSON.parse(read('package.json')).version}\n`);
    const { stdout } = await tree.migrate(['--help']);
    expect(stdout.replace(/\s+/g, ' ')).toMatch(/runs the crate's build scripts.*Examples:/);
    for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) expect(read('docs/cli.md')).toContain(`\`${flag}`);
  });

  test.each(['overcapture', 'captures-trick', 'outlives-trick', 'redundant-use'])(
    '--explain %s is on the rules page, and its example is true',
    async (rule) => {
      using tree = new Tree();
      const { stdout } = await tree.migrate(['--explain', rule]);
      expect(read('docs/rules.md')).toContain(stdout);
      const [, edition, before, after] =
        /edition (\d+):\n\n```rust\n(.*)```\n\nAfter:\n\n```rust\n(.*)```/s.exec(stdout) ?? [];
      expect(
        (await tree.migrate(['-', '--write', '--rules', rule, '--edition', edition], { input: before })).stdout,
      ).toBe(after);
    },
  );

  test("the GitHub Action's script annotates, and takes its inputs as text", async () => {
    using tree = new Tree({ 'my crate/a.rs': BEFORE, 'b.rs': BEFORE });
    const script = read('action.yml').split('run: |\n')[1];
    const env = { GITHUB_ACTION_PATH: PROJECT, RPIT_PATHS: 'my crate\n', RPIT_ARGS: '--exclude $(>made)*' };
    const { code, stdout } = await tree.run(['bash', '-e', '-c', script], { env });
    expect({ code, stdout }).toEqual({
      code: 1,
      stdout: expect.stringMatching(/^::error file=my crate\/a\.rs,[^\n]*\n$/),
    });
    const since = await tree.run(['bash', '-e', '-c', script], { env: { ...env, RPIT_SINCE: '$(>made) x' } });
    expect(since).toMatchObject({ code: 2, stderr: expect.stringContaining('--since needs a git repository') });
    expect(fs.existsSync(tree.path('made'))).toBe(false);
  });
});
