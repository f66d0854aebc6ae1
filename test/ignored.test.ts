import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { ignoredUnder } from '../src/workspace/files/ignore/rules.js';
import { walk, type WalkOptions } from '../src/workspace/files/walk.js';
import { isolated, library, prepare } from './support/cargo.js';
import { AFTER, BEFORE, type Files, manifest, Tree } from './support/tree.js';

const empty = (...files: string[]): Files => Object.fromEntries(files.map((file) => [file, '']));

function walked(tree: Tree, paths: string[], options?: WalkOptions) {
  const { files } = walk(
    paths.map((one) => tree.path(one)),
    options,
  );
  return files.map((file) => path.relative(tree.root, file.path)).sort();
}

/** The Rust files that git tracks or would add, with those of the repositories inside. */
async function listedByGit(tree: Tree, directory: string): Promise<string[]> {
  const entries = await prepare(tree, 'git ls-files -z --cached --others --exclude-standard', directory, process.env);
  const listed: string[] = [];
  for (const entry of entries.split('\0').filter(Boolean)) {
    const file = path.join(directory, entry);
    if (file.endsWith('.rs')) listed.push(file);
    else if (/(nested|module)\/?$/.test(file)) listed.push(...(await listedByGit(tree, file)));
  }
  return listed.sort();
}

function stubEnvironment(tree: Tree, env: NodeJS.ProcessEnv = {}) {
  for (const [name, value] of Object.entries({ ...isolated(tree), ...env }))
    vi.stubEnv(name, value?.replace('ROOT', tree.root));
}

/** A walk must take the files that git lists, and so must a run that names every file with --force-exclude. */
async function expectAgreement(tree: Tree, directory: string, env: NodeJS.ProcessEnv = {}, { hideGit = false } = {}) {
  stubEnvironment(tree, env);
  const expected = await listedByGit(tree, directory);
  if (hideGit) vi.stubEnv('PATH', tree.path('nothing'));
  const all = Object.keys(tree.snapshot()).filter((file) => file.startsWith(`${directory}/`) && file.endsWith('.rs'));
  expect(walked(tree, [directory])).toEqual(expected);
  expect(walked(tree, all, { forceExcludeFrom: tree.path(directory) })).toEqual(expected);
  expect(expected.length).toBeGreaterThan(0);
  expect(expected.length).toBeLessThan(all.length);
}

afterEach(() => void vi.unstubAllEnvs());

describe('the files of a walk are those of git ls-files', () => {
  const FOLDERS = ['a', 'b', 'ab', 'A', 'é', 'É', 'a b', '[a]', '!a', '#a'];
  // Left out: `a**/b`, where git 2.47 goes against its manual and takes the stars for any number of folders.
  const WILDCARDS = String.raw`* * ** ** *.rs a* *b ? ?? ?.rs ??.rs [ab] [!a] [^a]* [a-b].rs [b-a]* [[:upper:]]* []a]* [a a**b **.rs \[a] \!a \#a \a *\ b`;
  const folder = fc.constantFrom(...FOLDERS);
  const file = fc.tuple(fc.array(folder, { maxLength: 3 }), folder).map(([above, name]) => [...above, `${name}.rs`]);
  const step = fc.oneof(
    folder,
    folder.map((name) => `${name}.rs`),
    { arbitrary: fc.constantFrom(...WILDCARDS.split(/(?<!\\) /)), weight: 3 },
  );
  const pattern = fc
    .tuple(
      fc.constantFrom('', '', '', '!', '!', '/', '!/'),
      fc.array(step, { minLength: 1, maxLength: 2 }).map((steps) => steps.join('/')),
      fc.constantFrom('', '', '', '/', '/', '/**', ' ', '\t', '\r', '\\'),
    )
    .map((parts) => parts.join(''));
  const patterns = fc.array(pattern, { minLength: 1, maxLength: 5 }).map((lines) => lines.join('\n'));
  const part = fc.record({
    files: fc.array(file, { minLength: 8, maxLength: 16 }),
    ignores: fc.array(patterns, { minLength: 4, maxLength: 4 }),
  });
  const SEED = Number(process.env.SEED ?? 1);

  test.each([
    ['no git on the PATH', 'git init -q', ''],
    ['index version 2', 'git init -q', ''],
    ['index version 3, ignoring case', 'git init -q; git config core.ignoreCase true', '--intent-to-add'],
    ['index version 4, SHA-256', 'git init -q --object-format=sha256; git config index.version 4', ''],
    ['a split index', 'git init -q; git config core.splitIndex true; git config splitIndex.maxPercentChange 100', ''],
  ])('in a generated tree with %s', async (name, init, flag) => {
    using tree = new Tree();
    const tracked: string[] = [];
    fc.sample(part, { seed: SEED + name.length, numRuns: 60 }).forEach(({ files, ignores }, index) => {
      // Two names that differ only in case cannot both be where git ignores case.
      const paths = files
        .map((steps) => path.join(String(index), ...steps))
        .map((one) => (init.includes('ignoreCase') ? one.replace(/(?<=\/)a(?=[/.])/g, 'A') : one));
      tree.write(empty(...paths.map((one) => `repo/${one}`)));
      const folders = [String(index), ...paths.map((one) => path.dirname(one))];
      ignores.forEach((text, at) => tree.write({ [`repo/${folders[at]}/.gitignore`]: text }));
      tracked.push(paths[0], paths[5]);
    });
    if (name.startsWith('no git')) {
      // Only git can tell what is tracked, so here nothing is.
      await prepare(tree, init, 'repo');
      return await expectAgreement(tree, 'repo', {}, { hideGit: true });
    }
    tree.write({ added: tracked.join('\n'), removed: tracked.filter((_, at) => at % 3 === 0).join('\n') });
    const from = (list: string) => `--pathspec-from-file=../${list}`;
    await prepare(
      tree,
      `${init}; git add -f ${flag} ${from('added')}; ${init.includes('split') ? 'git update-index --split-index;' : ''} git rm -qf --cached ${from('removed')}`,
      'repo',
      { GIT_LITERAL_PATHSPECS: '1' },
    );
    await expectAgreement(tree, 'repo');
  });

  const SOURCES = empty('repo/a.rs', 'repo/b.rs', 'repo/c.rs', 'repo/out/a.rs', 'repo/out/b.rs');
  const LISTS = { 'user/a': 'a.rs', 'user/b': 'b.rs', 'user/odd "#name': 'c.rs' };
  const excluding = (list: string) => `[core]\n\texcludesFile = ~/${list}\n`;
  const includeIf = (holds: string, fails: string) => ({
    'user/.gitconfig': `[includeIf "${holds}"]\npath = yes\n[includeIf "${fails}"]\npath = ~/no\n`,
    'user/yes': excluding('a'),
    'user/no': excluding('b'),
  });
  const COMMIT = 'git commit -qm first --allow-empty';

  test.each<[string, Files, string?]>([
    [
      'a folder that a deeper file re-includes',
      { 'repo/.gitignore': 'bin/\nb.rs', 'repo/out/.gitignore': '!bin', 'repo/out/bin/a.rs': '' },
    ],
    ['a nested repository', { 'repo/.gitignore': 'a.rs', 'repo/nested/a.rs': '' }, 'git init -q nested'],
    ['an ignore file in Latin-1', { 'repo/.gitignore': Buffer.from('# é\né.rs\nout', 'latin1'), 'repo/é.rs': '' }],
    ['a byte-order mark', { 'repo/.gitignore': '\uFEFFout\r\n\uFEFFa.rs\r\n' }],
    [
      'UTF-16',
      { 'repo/.gitignore': Buffer.from('a.rs\n', 'utf16le'), 'repo/out/.gitignore': Buffer.from('*.x', 'utf16le') },
    ],
    ['a link to an ignore file', { 'repo/.gitignore': 'b.rs' }, 'ln -s ../../user/a out/.gitignore'],
  ])('with %s, whether or not git is installed', async (_name, files, line) => {
    using tree = new Tree({ ...SOURCES, ...LISTS, ...files });
    await prepare(tree, `git init -q; ${line ?? ''}`, 'repo');
    await expectAgreement(tree, 'repo');
    await expectAgreement(tree, 'repo', {}, { hideGit: true });
  });

  test.each<[string, Files, string?, NodeJS.ProcessEnv?]>([
    ['a re-included folder', { 'repo/.git/info/exclude': 'out/\nb.rs', 'repo/.gitignore': '!out' }],
    ['the default list', { 'user/.config/git/ignore': 'a.rs' }],
    [
      'XDG_CONFIG_HOME',
      { 'xdg/git/config': excluding('b'), 'xdg/git/ignore': 'a.rs' },
      '',
      { XDG_CONFIG_HOME: 'ROOT/xdg' },
    ],
    [
      'an empty excludesFile',
      { 'user/.config/git/ignore': 'a.rs', 'repo/.gitignore': 'b.rs' },
      'git config core.excludesFile ""',
    ],
    ['the nearest configuration', { 'user/.gitconfig': excluding('a') }, 'git config core.excludesFile ../user/b'],
    [
      'the syntax of a value',
      { 'user/.gitconfig': '\uFEFF[CORE] excludesfile = ~/odd" \\"#"na\\\r\nme ; c\n[core "x"]\nexcludesFile = ~/a' },
    ],
    [
      'an include, in its place',
      {
        'user/.gitconfig': `${excluding('a')}[include]\npath = more/one`,
        'user/more/one': '[include]\npath = two',
        'user/more/two': excluding('b'),
      },
    ],
    ['includeIf gitdir', includeIf('gitdir:repo/', 'gitdir:repo')],
    ['includeIf gitdir/i', includeIf('gitdir/i:REPO/.git', 'gitdir:REPO/.git')],
    ['includeIf onbranch', includeIf('onbranch:topic/', 'onbranch:*'), 'git switch -qc topic/x'],
    [
      'includeIf hasconfig',
      includeIf(
        'hasconfig:remote.*.url:https://example.invalid/**',
        'hasconfig:remote.*.url:https://example.invalid/*',
      ),
      'git remote add origin https://example.invalid/a/b',
    ],
    [
      'GIT_CONFIG_GLOBAL',
      { 'user/.gitconfig': excluding('a'), other: excluding('b') },
      '',
      { GIT_CONFIG_GLOBAL: 'ROOT/other' },
    ],
    [
      'GIT_CONFIG_SYSTEM',
      { other: excluding('b') },
      '',
      { GIT_CONFIG_SYSTEM: 'ROOT/other', GIT_CONFIG_NOSYSTEM: 'no' },
    ],
    [
      'GIT_CONFIG_COUNT',
      { 'user/.gitconfig': excluding('a') },
      '',
      { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'Core.excludesFile', GIT_CONFIG_VALUE_0: '~/b' },
    ],
    [
      'git -c',
      { 'user/upper': 'B.rs' },
      '',
      { GIT_CONFIG_PARAMETERS: "'core.ignoreCase'= 'core.excludesFile'='~/upper'" },
    ],
    [
      'GIT_DIR',
      { 'repo/.git/info/exclude': 'a.rs' },
      'mv .git ../bare',
      { GIT_DIR: 'ROOT/bare', GIT_WORK_TREE: 'ROOT/repo' },
    ],
    [
      'a nested repository',
      { 'repo/.gitignore': 'a.rs', ...empty('repo/nested/a.rs', 'repo/nested/b.rs', 'repo/out/.git/none') },
      'git init -q nested; echo b.rs > nested/.git/info/exclude',
    ],
    [
      'a submodule in an ignored folder',
      { 'repo/.gitignore': 'a.rs\nout', ...empty('repo/out/module/a.rs', 'repo/out/module/b.rs') },
      `cd out/module; git init -q; ${COMMIT}; echo b.rs > .git/info/exclude; cd ../..; git submodule -q add -f ./out/module out/module; git submodule -q absorbgitdirs`,
    ],
    [
      'a linked worktree',
      { 'repo/.git/info/exclude': 'c.rs' },
      `${COMMIT}; cd ..; mv repo main; git -C main worktree add -q ../repo; mv main/*.rs main/out repo; cd repo; git config extensions.worktreeConfig true; git config --worktree core.excludesFile '~/a'`,
    ],
  ])('with %s', async (_name, files, line, env) => {
    using tree = new Tree({ ...SOURCES, ...LISTS, ...files });
    await prepare(tree, `git init -q; ${line ?? ''}`, 'repo');
    await expectAgreement(tree, 'repo', env);
  });

  test('from a subfolder, unless git ignores all of that', async () => {
    using tree = new Tree({ ...SOURCES, 'repo/.gitignore': '/out/a.rs\nall', ...empty('repo/all/deep/a.rs') });
    await prepare(tree, 'git init -q', 'repo');
    await expectAgreement(tree, 'repo/out');
    expect(walked(tree, ['repo/all/deep'])).toEqual(['repo/all/deep/a.rs']);
  });
});

describe('asking git', () => {
  const FILES = { '.gitignore': 'made*.rs\nout', ...empty('made.rs', 'made-tracked.rs', 'src/lib.rs') };

  async function repositoryWith(files: Files, line = '') {
    const tree = new Tree({ ...FILES, ...files });
    await prepare(tree, `git init -q; git add -f made-tracked.rs; ${line}`);
    stubEnvironment(tree);
    return tree;
  }

  test('runs no program of the repository, and leaves the index as it is', async () => {
    using tree = await repositoryWith(
      { monitor: '#!/bin/sh\ntouch ran\n' },
      'chmod +x monitor; git config core.fsmonitor ./monitor',
    );
    const before = tree.snapshot();
    expect(walked(tree, ['.'])).toEqual(['made-tracked.rs', 'src/lib.rs']);
    expect(tree.snapshot()).toEqual(before);
    // The same command without our precautions does run it.
    await prepare(tree, 'git ls-files --others --ignored --exclude-standard; test -e ran');
  });

  test("is not misled by a hook's variables, which describe only the outer repository", async () => {
    using tree = await repositoryWith(
      { 'nested/.gitignore': '*.rs', ...empty('nested/kept.rs', 'nested/made-tracked.rs') },
      'cd nested; git init -q; git add -f kept.rs',
    );
    stubEnvironment(tree, { GIT_DIR: 'ROOT/.git', GIT_INDEX_FILE: 'ROOT/.git/index', GIT_GLOB_PATHSPECS: '1' });
    expect(walked(tree, ['.'])).toEqual(['made-tracked.rs', 'nested/kept.rs', 'src/lib.rs']);
  });

  test('falls back to the .gitignore files when git does not trust the owner of the repository', async () => {
    using tree = await repositoryWith({});
    stubEnvironment(tree, { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' });
    expect(walked(tree, ['.'])).toEqual(['src/lib.rs']);
  });

  test('does not take a folder for ignored just because all of its files are', async () => {
    using tree = await repositoryWith(empty('only/made.rs'));
    expect(walked(tree, ['only'])).toEqual([]);
  });

  test('skips a named file that lies deep in an ignored folder', async () => {
    using tree = await repositoryWith(empty('out/a/b/c.rs'));
    expect(walked(tree, ['out/a/b/c.rs'], { forceExcludeFrom: tree.root })).toEqual([]);
    expect(walked(tree, ['made-tracked.rs'], { forceExcludeFrom: tree.root })).toEqual(['made-tracked.rs']);
  });

  test.each([
    ['a named file', 'a/src/lib.rs', 0],
    ['a hook', '--force-exclude a/src/lib.rs b/src/lib.rs', 1],
    ['a workspace', '', 1],
  ])('for %s takes as few starts as it can', async (_name, args, starts) => {
    const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
    using tree = await repositoryWith(
      {
        'Cargo.toml': '[workspace]\nmembers = ["a", "b"]',
        ...library('a', 'a'),
        ...library('b', 'b'),
        'a/src/lib.rs': BEFORE,
        'bin/git': `#!/bin/sh\necho >> "$ROOT/starts"\nexec '${git}' "$@"\n`,
        starts: '',
      },
      'chmod +x bin/git',
    );
    expect(await prepare(tree, `PATH=$ROOT/bin:$PATH; rpit-migrate ${args}`)).toContain('use<>');
    expect(tree.read('starts')).toHaveLength(starts);
  });

  test('ignoredUnder lists the topmost ignored paths, also in nested repositories', async () => {
    using tree = await repositoryWith(
      {
        'nested/.gitignore': '.env',
        ...empty('out/a/b', 'src/out/kept', 'src/out/c', 'nested/.env', 'nested/made.rs'),
      },
      'git add -f src/out/kept; git init -q nested',
    );
    const ignored = ignoredUnder(tree.root).map((file) => path.relative(tree.root, file));
    expect(ignored.sort()).toEqual(['made.rs', 'nested/.env', 'out', 'src/out/c']);
  });
});

describe('a folder named like vendored code or build output', () => {
  test('is entered for members, targets and modules, and for nothing else', () => {
    const members = '[workspace]\nmembers = ["vendor/own/*", "target/tool", "web/node_modules/binding"]\n';
    using tree = new Tree({
      ...library('.', 'top', '0.1.0', `${members}[[bin]]\nname = "x"\npath = "vendor/bin/x.rs"`),
      ...library('vendor/own/a', 'a'),
      ...library('target/tool', 'tool'),
      ...library('web/node_modules/binding', 'binding'),
      ...library('vendor/other', 'other'),
      ...empty('vendor/bin/x.rs', 'vendor/loose.rs', 'target/CACHEDIR.TAG', 'target/debug/out.rs'),
      ...empty('vendor/own/a/target/mod.rs', 'web/node_modules/more/a.rs'),
    });
    expect(walked(tree, ['.'])).toEqual([
      'src/lib.rs',
      'target/tool/src/lib.rs',
      'vendor/bin/x.rs',
      'vendor/own/a/src/lib.rs',
      'vendor/own/a/target/mod.rs',
      'web/node_modules/binding/src/lib.rs',
    ]);
    const skipped = walk([tree.root]).skipped.map((one) => `${path.relative(tree.root, one.path)} ${one.reason}`);
    expect(skipped.sort()).toEqual([
      'target/debug build-output',
      'vendor/loose.rs vendored',
      'vendor/other vendored',
      'web/node_modules/more vendored',
    ]);
  });
});

test('both hooks skip what a walk would, though they name every file', async () => {
  const skipped = {
    'third/dep/src/lib.rs': BEFORE,
    'src/made.rs': `// @generated\n${BEFORE}`,
    'src/ignored.rs': BEFORE,
    'target/out.rs': BEFORE,
  };
  const hooks = fs.readFileSync(path.join(PROJECT, '.pre-commit-hooks.yaml'), 'utf8');
  const [write, check] = [...hooks.matchAll(/entry: (.*)/g)].map(([, entry]) => entry);
  using tree = Tree.crate({
    ...skipped,
    'src/lib.rs': `mod made;\nmod ignored;\n${BEFORE}`,
    'third/dep/Cargo.toml': manifest(),
    'third/dep/.cargo-checksum.json': '{}',
    '.gitignore': 'ignored.rs',
  });
  const names = [...Object.keys(skipped), 'src/lib.rs'].join(' ');
  await prepare(tree, `${write} ${names}; ${check} ${names}; cd third/dep/src; ${write} lib.rs`);
  expect(tree.snapshot()).toMatchObject({ ...skipped, 'src/lib.rs': `mod made;\nmod ignored;\n${AFTER}` });
});

test('a broken manifest stops a run only if there is an `impl Trait` under it, or if it is a member', async () => {
  using tree = Tree.crate({
    'src/lib.rs': '',
    'template/Cargo.toml': '[package]\nname = {{name}}',
    'template/src/main.rs': 'fn main() {}',
  });
  expect(await tree.migrate()).toMatchObject({ code: 0 });
  const refusal = { code: 2, stderr: expect.stringContaining('template/Cargo.toml: invalid TOML') };
  tree.write({ 'Cargo.toml': manifest('2021', '[workspace]\nmembers = ["t*"]') });
  expect(await tree.migrate()).toMatchObject(refusal);
  tree.write({ 'Cargo.toml': manifest(), 'template/src/main.rs': BEFORE });
  expect(await tree.migrate()).toMatchObject(refusal);
});
