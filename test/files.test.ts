import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { AFTER, BEFORE, manifest, Tree } from './support/tree.js';

const patchedPaths = async (tree: Tree, args: string[] = [], cwd = '.') =>
  (await tree.json(args, { cwd })).files.map((file) => file.path);

describe.concurrent('finding files', () => {
  const skipped = {
    'ignored/a.rs': BEFORE,
    'src/nested/secret.rs': BEFORE,
    'target/debug/out.rs': BEFORE,
    'build-output/out.rs': BEFORE,
    'vendor/dep/src/lib.rs': BEFORE,
    'third-party/dep/lib.rs': BEFORE,
    'src/generated.rs': `// @generated\n${BEFORE}`,
  };
  const files = {
    ...skipped,
    '.gitignore': '/ignored\n*.gen.rs\n',
    'src/nested/.gitignore': 'secret.rs\n!kept.gen.rs\n',
    'src/nested/kept.gen.rs': BEFORE,
    'build-output/CACHEDIR.TAG': '',
    'third-party/dep/.cargo-checksum.json': '{}',
    'src/lib.rs': BEFORE,
    'src/target/mod.rs': BEFORE,
  };

  test('skips what is ignored, built, vendored or generated', async () => {
    using tree = Tree.crate(files);
    expect(await patchedPaths(tree)).toEqual(['src/lib.rs', 'src/nested/kept.gen.rs', 'src/target/mod.rs']);
  });

  test('takes each of those when it is named', async () => {
    using tree = Tree.crate(files);
    expect(await patchedPaths(tree, Object.keys(skipped))).toEqual(Object.keys(skipped).sort());
  });

  test('obeys the repository above, unless it ignores the named directory', async () => {
    using tree = new Tree({
      '.git/info/exclude': 'b.rs\n',
      '.gitignore': 'c.rs\nout\n',
      'crate/a.rs': BEFORE,
      'crate/b.rs': BEFORE,
      'crate/c.rs': BEFORE,
      'out/x/a.rs': BEFORE,
    });
    expect(await patchedPaths(tree, ['crate', 'out/x'])).toEqual(['crate/a.rs', 'out/x/a.rs']);
  });

  test('a manifest stands for its directory, and paths are relative to the working directory', async () => {
    using tree = Tree.crate({ 'src/lib.rs': BEFORE });
    expect(await patchedPaths(tree, ['../Cargo.toml'], 'src')).toEqual(['lib.rs']);
  });

  test('--exclude applies from the working directory, from a named one, and to named files', async () => {
    using tree = new Tree({
      'c/src/a.rs': BEFORE,
      'c/src/b.rs': BEFORE,
      'c/src/gen/c.rs': BEFORE,
      'c/src/d.rs': BEFORE,
    });
    expect(
      await patchedPaths(tree, [
        'c',
        'c/src/b.rs',
        '--exclude',
        'src/gen/**',
        '--exclude',
        './c/src/b.rs',
        '--exclude=d.*',
      ]),
    ).toEqual(['c/src/a.rs']);
  });

  test('standard input gives a diff, or with --write the patched source', async () => {
    using tree = new Tree({ 'Cargo.toml': manifest('2024') });
    expect((await tree.migrate(['-'], { input: BEFORE })).stdout).toContain(`+${AFTER}`);
    expect((await tree.migrate(['-', '--write'], { input: BEFORE })).stdout).toBe(AFTER);
    expect((await tree.migrate(['-', '--write', '--edition', '2024'], { input: BEFORE })).stdout).toBe(BEFORE);
  });

  test('a file reached twice is patched once, and link loops end', async () => {
    using tree = Tree.crate({ 'src/lib.rs': BEFORE });
    fs.symlinkSync('lib.rs', tree.path('src/alias.rs'));
    fs.symlinkSync('..', tree.path('src/loop'));
    fs.symlinkSync('self.rs', tree.path('src/self.rs'));
    expect(await tree.migrate(['--write', '.', 'src', 'src/lib.rs', 'src/alias.rs'])).toMatchObject({ code: 0 });
    expect(tree.read('src/lib.rs')).toBe(AFTER);
    expect(fs.lstatSync(tree.path('src/alias.rs')).isSymbolicLink()).toBe(true);
  });

  test('nothing is written through a link that leads outside the given paths', async () => {
    const trick = "pub trait Captures<'a> {}\nimpl<T> Captures<'_> for T {}\n";
    const library = "mod util;\npub fn f<'a>(s: &'a u8) -> impl Copy + util::Captures<'a> { s }\n";
    using tree = new Tree({
      'crate/Cargo.toml': manifest(),
      'crate/src/lib.rs': library,
      'outside/util.rs': trick + BEFORE,
    });
    fs.symlinkSync('../../outside/util.rs', tree.path('crate/src/util.rs'));
    fs.symlinkSync('../outside', tree.path('crate/more'));
    const before = tree.snapshot();
    const { stderr } = await tree.migrate(['--write', 'crate']);
    expect(tree.snapshot()).toEqual(before);
    expect(stderr).toContain('crate/src/util.rs is a link to somewhere outside');
  });
});

describe.concurrent('bad input', () => {
  test.each([
    [
      'UTF-16',
      { 'bad/a.rs': Buffer.from(`\uFEFF${BEFORE}`, 'utf16le') },
      /^error: bad\/a\.rs: not UTF-8: it looks like UTF-16/,
    ],
    ['UTF-16 with no mark', { 'bad/a.rs': Buffer.from(BEFORE, 'utf16le') }, /^error: bad\/a\.rs: .*UTF-16/],
    [
      'Latin-1',
      { 'bad/a.rs': Buffer.from(`${BEFORE}// é\n`, 'latin1') },
      /^error: bad\/a\.rs: not UTF-8: line 2 .*Latin-1/,
    ],
    [
      'broken TOML',
      { 'bad/Cargo.toml': '[package\n', 'bad/a.rs': BEFORE, 'bad/b.rs': BEFORE },
      /^error: bad\/Cargo\.toml: invalid TOML at line 1/,
    ],
    [
      'an unknown edition',
      { 'bad/Cargo.toml': manifest('2027'), 'bad/a.rs': BEFORE },
      /^error: bad\/Cargo\.toml: edition is "2027"/,
    ],
    [
      'nothing to inherit',
      { 'bad/Cargo.toml': '[package]\nedition.workspace = true\n' },
      /^error: bad\/Cargo\.toml: inherits its edition/,
    ],
    [
      'a mistyped key',
      { 'bad/Cargo.toml': manifest('2021', '[package.metadata.rpit-migrate]\nexclud = []') },
      /unknown key 'exclud'; did you mean 'exclude'/,
    ],
    [
      'a mistyped rule',
      { 'bad/Cargo.toml': '[workspace.metadata.rpit-migrate]\nskip = ["overcaptures"]' },
      /did you mean 'overcapture'/,
    ],
    [
      'a mistyped comment',
      { 'bad/a.rs': `// rpit-migrate: ignore outlives\n${BEFORE}` },
      /^error: bad\/a\.rs: .*did you mean 'outlives-trick'/,
    ],
    ['a missing path', {}, /^error: bad: no such file or directory/],
    [
      'types nested too deeply',
      { 'bad/a.rs': `fn f(_: &u8) -> ${'Box<'.repeat(5000)}impl Sized${'>'.repeat(5000)} {}` },
      /^error: bad\/a\.rs: .*limit of 128/,
    ],
    [
      'references nested too deeply',
      { 'bad/a.rs': `fn f(_: ${'&'.repeat(50_000)}u8) -> impl Sized {}` },
      /^error: bad\/a\.rs: .*limit of 128/,
    ],
    [
      'too many `impl Trait`s in one type',
      { 'bad/a.rs': `fn f(_: &u8) -> (${'impl Sized,'.repeat(257)}) {}` },
      /limit of 256/,
    ],
    [
      'blocks nested too deeply',
      { 'bad/a.rs': `fn f() ${'{'.repeat(50_000)}${BEFORE}${'}'.repeat(50_000)}` },
      /^error: bad\/a\.rs: .*limit of 512/,
    ],
    [
      'a file too large',
      { 'bad/a.rs': Buffer.alloc(64 * 2 ** 20 + 1, ' ') },
      /^error: bad\/a\.rs: larger than the limit of 64 MiB/,
    ],
  ])('%s gets one line and exit 2, and other files are still patched', async (_name, files, message) => {
    using tree = new Tree({ ...files, 'good.rs': BEFORE });
    const { code, stderr } = await tree.migrate(['--write', 'bad', 'good.rs']);
    expect(code).toBe(2);
    expect(stderr.split('\n').slice(0, -2)).toEqual([expect.stringMatching(message)]);
    expect(tree.read('good.rs')).toBe(AFTER);
  });

  test('a manifest with a byte-order mark and CRLF reads as cargo reads it', async () => {
    using tree = new Tree({ 'Cargo.toml': `\uFEFF${manifest('2024').replaceAll('\n', '\r\n')}`, 'src/lib.rs': BEFORE });
    expect(await tree.migrate()).toMatchObject({ code: 0, stdout: '' });
  });

  test('an upper-case extension and a no-break space hide no `impl Trait`', async () => {
    using tree = new Tree({ 'A.RS': BEFORE.replace('pub fn', 'pub\u00a0fn') });
    expect(await patchedPaths(tree)).toEqual(['A.RS']);
  });

  test('types nested just within the limit are patched', async () => {
    const nested = (site: string) => `fn f(_: &u8) -> ${'Box<'.repeat(120)}${site}${'>'.repeat(120)} {}`;
    using tree = new Tree();
    expect((await tree.migrate(['-', '--write'], { input: nested('impl Sized') })).stdout).toBe(
      nested('impl Sized + use<>'),
    );
  });
});

describe.concurrent('writing', () => {
  test('keeps the mode and leaves no other file', async () => {
    using tree = new Tree({ 'a.rs': BEFORE });
    fs.chmodSync(tree.path('a.rs'), 0o754);
    await tree.migrate(['--write']);
    expect(tree.snapshot()).toEqual({ 'a.rs': AFTER });
    expect(fs.statSync(tree.path('a.rs')).mode & 0o777).toBe(0o754);
  });

  test('a read-only file stops every file of a patch that spans files, but no other patch', async () => {
    using tree = Tree.crate({
      'src/lib.rs': 'mod m;\npub mod other;\npub fn caller() { m::parse::<u8>("", 1); }\n',
      'src/m.rs': 'pub fn parse<T>(_s: &str, _k: impl Copy) -> impl Sized {}\n',
      'src/other.rs': BEFORE,
    });
    fs.chmodSync(tree.path('src/m.rs'), 0o444);
    const before = tree.snapshot();
    const { code, stderr } = await tree.migrate(['--write']);
    expect(code).toBe(2);
    expect(stderr).toContain('error: src/m.rs: not written: the file is read-only (nor was src/lib.rs');
    expect(tree.snapshot()).toEqual({ ...before, 'src/other.rs': AFTER });
  });

  test('a file that changes during the run is not overwritten', async () => {
    // The stand-in for rustfmt runs between the read and the write.
    using tree = new Tree({ 'a.rs': BEFORE, 'bin/rustfmt': '#!/bin/sh\necho "// newer" > a.rs\n' });
    fs.chmodSync(tree.path('bin/rustfmt'), 0o755);
    const result = await tree.migrate(['--write', '--rustfmt'], { env: { PATH: tree.path('bin') } });
    expect(result).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^error: a\.rs: not written: changed since it was read; run again\n/),
    });
    expect(tree.read('a.rs')).toBe('// newer\n');
  });

  test('a write that runs out of room leaves the original', async () => {
    const text = BEFORE + '// padding\n'.repeat(2000);
    using tree = new Tree({ 'a.rs': text });
    const { code, stderr } = await tree.shell('trap "" XFSZ; ulimit -f 4; rpit-migrate --write');
    expect(code).toBe(2);
    expect(stderr).toMatch(/^error: a\.rs: not written: file too large/);
    expect(tree.snapshot()).toEqual({ 'a.rs': text });
  });

  test('git applies the diff of files with odd names', async () => {
    const names = ['with space.rs', 'é"quote\\.rs', 'tab\tand\nbreak.rs'];
    using tree = new Tree(Object.fromEntries(names.map((name) => [name, BEFORE])));
    expect(await tree.shell('rpit-migrate | git apply')).toMatchObject({ code: 0 });
    expect(names.map((name) => tree.read(name))).toEqual([AFTER, AFTER, AFTER]);
  });
});
