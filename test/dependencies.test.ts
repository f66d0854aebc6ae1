import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { CrateDatabase } from '../src/resolve/program.js';
import { lazy } from '../src/support/collections.js';
import { DependencyLocator } from '../src/workspace/dependencies/dependencies.js';
import { ManifestCache, type Package } from '../src/workspace/manifest/manifest.js';
import { workspaceMembers } from '../src/workspace/manifest/members.js';
import { satisfies } from '../src/workspace/dependencies/versions.js';
import { isolated, library, prepare, publish } from './support/cargo.js';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, type Files, manifest, Tree } from './support/tree.js';

interface Setup {
  /** The rest of app/Cargo.toml, after `[dependencies]`. ROOT stands for the tree, here and in all files. */
  needs: string;
  files?: Files;
  /** Runs in `app`. */
  first?: string;
  env?: Record<string, string>;
}

const COMMIT = 'git init -q -b master; git add .; git commit -qm first';
const LOCAL = '[source.crates-io]\nreplace-with = "local"\n[source.local]\nlocal-registry = "ROOT/one"\n';
const REGISTRIES = '[registries]\none.index = "file://ROOT/one/index"\ntwo.index = "file://ROOT/two/index"\n';
const FROM_GIT = 'dep = { git = "file://ROOT/repo" }\n';
const REPO = {
  ...library('repo/dep', 'dep', '0.1.0', '[dependencies]\nsub.path = "../sub"'),
  ...library('repo/sub', 'sub'),
};
const patch = (to: string) => `[patch.crates-io]\ndep = { path = "${to}" }\n`;
const append = (text: string) => `cargo fetch; printf '${text}' >> Cargo.toml`;
const VENDOR = 'mkdir -p .cargo; cargo vendor --respect-source-config ../third > ../new; mv ../new .cargo/config.toml';

/** Two registries for all tests. Some releases of `dep` need `sub`. */
const registries = lazy(async () => {
  await publish(shared, 'one', 'dep', '0.1.0');
  await publish(shared, 'one', 'dep', '0.1.1', ['sub']);
  await publish(shared, 'one', 'dep', '0.2.0', ['sub']);
  await publish(shared, 'one', 'sub', '1.0.0');
  await publish(shared, 'two', 'dep', '0.1.1');
  await prepare(shared, `for folder in one/index two/index; do (cd $folder; ${COMMIT}); done`);
});
const shared = new Tree();
afterAll(() => shared[Symbol.dispose]());

/** Unless `files` say otherwise, crates.io is replaced with the first registry. */
async function treeOf({ needs, files, first = '', env = {} }: Setup) {
  await registries();
  const tree = new Tree();
  const rooted = (text: string | Buffer) =>
    text.toString().replace(/ROOT(\/one|\/two)?/g, (_, registry) => (registry ? shared.path(registry) : tree.root));
  const all = {
    '.cargo/config.toml': LOCAL + REGISTRIES,
    ...library('app', 'app', '0.1.0', `[dependencies]\n${needs}`),
    ...library('fork', 'dep', '0.1.1'),
    ...library('other', 'dep', '0.1.1'),
    ...REPO,
    ...files,
  };
  tree.write(Object.fromEntries(Object.entries(all).map(([file, text]) => [file, rooted(text)])));
  if ((needs + first).includes('/repo')) await prepare(tree, COMMIT, 'repo');
  const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, rooted(value)]));
  for (const [name, value] of Object.entries({ ...isolated(tree), ...variables })) vi.stubEnv(name, value);
  if (first) await prepare(tree, rooted(first), 'app');
  return tree;
}

function open(tree: Tree) {
  const manifests = new ManifestCache();
  const app = manifests.packageAt(tree.path('app')) as Package;
  return { app, dependencies: new DependencyLocator(manifests, tree.path('app')) };
}

interface Metadata {
  packages: { id: string; manifest_path: string }[];
  resolve: { root: string; nodes: { id: string; deps: { name: string; pkg: string }[] }[] };
}

/** Every edge of the graph, as cargo has it and as we do. */
async function expectAgreement(tree: Tree, isBeforeCargo = false) {
  const early = open(tree);
  const before = early.dependencies.named(early.app, 'dep').map((pkg) => pkg?.manifest.path);
  const { packages, resolve }: Metadata = JSON.parse(await prepare(tree, 'cargo metadata --format-version 1', 'app'));
  const { app, dependencies } = open(tree);
  const pending: [string, Package][] = [[resolve.root, app]];
  for (const [id, dependent] of pending) {
    for (const { name, pkg } of resolve.nodes.find((node) => node.id === id)?.deps ?? []) {
      const expected = [fs.realpathSync(packages.find((one) => one.id === pkg)?.manifest_path ?? '')];
      const found = dependencies.named(dependent, name);
      expect(
        found.map((one) => one?.manifest.path),
        `${name} in ${id}`,
      ).toEqual(expected);
      expect(dependencies.isUnfetched(dependent, name)).toBe(false);
      pending.push([pkg, found[0] as Package]);
      if (dependent !== app || name !== 'dep') continue;
      // Before cargo has run, the answer is the same, or else that it should run.
      const isLeftToCargo = !isBeforeCargo && early.dependencies.isUnfetched(early.app, name);
      expect(before).toEqual(isLeftToCargo ? [undefined] : expected);
    }
  }
  expect(pending.length).toBeGreaterThan(1);
}

afterEach(() => void vi.unstubAllEnvs());

describe('the source of a dependency is the one that cargo metadata names', () => {
  const dep = 'dep = "0.1"\n';
  const config = (text: string) => ({ 'app/.cargo/config.toml': text });

  test.for<[string, Setup]>([
    ['two releases, one renamed', { needs: `${dep}next = { package = "dep", version = ">=0.2, <1" }` }],
    [
      'a requirement that outgrew the lock file',
      { needs: dep, first: 'cargo fetch; sed -i.old s/\'"0.1"\'/\'"0.2"\'/ Cargo.toml' },
    ],
    [
      'two registries with one release',
      {
        needs:
          'dep = { version = "0.1", registry = "two" }\nold = { package = "dep", version = "0.1", registry = "one" }',
      },
    ],
    [
      'a registry from the environment',
      {
        needs: 'dep = { version = "0.1", registry = "one" }',
        first: 'env -u CARGO_REGISTRIES_ONE_INDEX cargo fetch',
        env: { CARGO_REGISTRIES_ONE_INDEX: 'file://ROOT/two/index' },
      },
    ],
    [
      'a chain of replaced sources',
      {
        needs: dep,
        files: config('[source]\ncrates-io.replace-with = "next"\nnext = { directory = "none", replace-with = "two" }'),
      },
    ],
    ['a source replaced by the environment', { needs: dep, env: { CARGO_SOURCE_CRATES_IO_REPLACE_WITH: 'two' } }],
    ['vendored, in folders of any name', { needs: dep, first: `${VENDOR}; mv ../third/dep ../third/renamed` }],
    ['git, with a path inside', { needs: FROM_GIT }],
    ['git, vendored', { needs: FROM_GIT, first: `${VENDOR}; mv ../third/sub ../third/sub-0.1.0` }],
    ['git, beside a vendor folder that is not in use', { needs: FROM_GIT, files: library('app/vendor/dep', 'dep') }],
    [
      'two branches of one repository',
      {
        needs: `${FROM_GIT}next = { package = "dep", git = "file://ROOT/repo/", branch = "a+b" }`,
        first: 'cd ../repo; git switch -qc a+b; git commit -qm second --allow-empty; git switch -q master',
      },
    ],
    [
      'a move from the registry to git',
      { needs: dep, first: `cargo fetch; sed -i.old '$d' Cargo.toml; printf '${FROM_GIT}' >> Cargo.toml` },
    ],
    ['[patch] with git', { needs: `dep = "=0.1.0"\n[patch.crates-io]\n${FROM_GIT}` }],
    [
      '[patch] of a path inside git',
      { needs: `${FROM_GIT}[patch."file://ROOT/repo"]\nsub.path = "../mine"`, files: library('mine', 'sub') },
    ],
    ['[patch] for another source', { needs: `${dep}[patch.two]\ndep.path = "../fork"` }],
    ['[patch] that does not fit', { needs: `dep = "0.2"\n${patch('../fork')}` }],
    ['[patch] newer than the lock file', { needs: dep, first: append(patch('../fork')) }],
    [
      '[patch] of another release, newer than the lock file',
      { needs: dep, first: append(patch('../late')), files: library('late', 'dep', '0.1.7') },
    ],
    [
      '[patch] with git, newer than the lock file',
      { needs: 'dep = "=0.1.0"\n', first: append(`[patch.crates-io]\n${FROM_GIT}`) },
    ],
    [
      '[patch] that is gone',
      { needs: dep + patch('../fork'), first: "cargo fetch; sed -i.old '/patch/,$d' Cargo.toml" },
    ],
    ['[replace] with git', { needs: 'dep = "=0.1.0"\n[replace]\n"dep@0.1.0" = { git = "file://ROOT/repo" }' }],
    ['[replace] with a path', { needs: `${dep}[replace]\n"dep:0.1.1".path = "../fork"` }],
    [
      '[replace] of git',
      { needs: `${FROM_GIT}[replace]\n"file://ROOT/repo#sub:0.1.0".path = "../mine"`, files: library('mine', 'sub') },
    ],
  ])('%s', async ([, setup], context) => {
    needRust(context);
    using tree = await treeOf(setup);
    await expectAgreement(tree);
  });

  test.for<[string, Setup]>([
    ['inherited', { needs: 'dep.workspace = true\n[workspace.dependencies]\ndep.path = "../fork"' }],
    [
      'newly declared, and locked already for another package',
      {
        needs: 'via.path = "../via"\n',
        files: library('via', 'via', '0.1.0', `[dependencies]\n${dep}`),
        first: append(dep),
      },
    ],
    ['[patch]', { needs: dep + patch('../fork') }],
    [
      "[patch] in cargo's home, over the manifest's",
      { needs: dep + patch('../other'), files: { 'home/config.toml': patch('fork') } },
    ],
    [
      '[patch] in the nearest configuration, of which `config` hides `config.toml`',
      {
        needs: dep,
        files: {
          'home/config.toml': patch('other'),
          'app/.cargo/config': patch('../fork'),
          ...config(patch('../other')),
        },
      },
    ],
    [
      '[patch] in the last included file',
      {
        needs: dep,
        files: {
          ...config('include = ["a.toml", "more/b.toml", { path = "c.toml", optional = true }]'),
          'app/.cargo/a.toml': patch('../other'),
          'app/.cargo/more/b.toml': patch('../../fork'),
        },
      },
    ],
    [
      '[patch], which the environment cannot move',
      { needs: dep, files: config(patch('../other')), env: { CARGO_PATCH_CRATES_IO_DEP_PATH: '../fork' } },
    ],
    [
      'paths',
      { needs: 'dep = "=0.1.0"', files: { ...config('paths = ["../fork"]'), 'home/config.toml': 'paths = ["other"]' } },
    ],
    [
      'paths, over a path',
      { needs: 'dep.path = "../other"', files: { ...config('paths = ["../deep"]'), ...library('deep/er', 'dep') } },
    ],
  ])('%s, with no need to fetch', async ([, setup], context) => {
    needRust(context);
    using tree = await treeOf(setup);
    await expectAgreement(tree, true);
  });

  // Cargo writes the oldest format that suits a package's rust-version.
  test.for(['1.40', '1.52', '1.77', '1.78'])('in the lock file for Rust %s', async (release, context) => {
    needRust(context);
    const needs = `${dep}next = { package = "dep", git = "file://ROOT/repo", branch = "master" }\nlast = { package = "dep", git = "file://ROOT/repo", tag = "v+1" }`;
    using tree = await treeOf({
      needs,
      files: { 'app/Cargo.toml': manifest('2018', `rust-version = "${release}"\n[dependencies]\n${needs}`, 'app') },
      first: 'git -C ../repo tag v+1; cargo fetch',
    });
    await expectAgreement(tree, true);
  });
});

describe('a dependency that is not found', () => {
  const answerOf = (tree: Tree, name = 'dep') => {
    const { app, dependencies } = open(tree);
    return { found: dependencies.named(app, name).filter(Boolean), isUnfetched: dependencies.isUnfetched(app, name) };
  };

  test.for<[string, Setup]>([
    ['a path that is missing', { needs: 'dep.path = "../none"' }],
    ['a registry that nothing defines', { needs: 'dep = { version = "1", registry = "none" }' }],
    ['a broken configuration', { needs: 'dep = "0.1"', first: 'cargo fetch; echo [ > ../home/config.toml' }],
    ['a lock file with a conflict', { needs: 'dep = "0.1"', first: 'cargo fetch; echo ======= >> Cargo.lock' }],
    ['a gap in the vendor folder', { needs: 'dep = "0.1"', first: `${VENDOR}; rm -r ../third/dep` }],
    [
      'a download that cannot be read',
      { needs: 'dep = "0.1"', first: 'cargo fetch; echo [ | tee ../home/registry/src/*/dep-*/Cargo.toml' },
    ],
    ['a name that is not declared', { needs: '' }],
  ])('is not left to cargo fetch for %s', async ([, setup], context) => {
    needRust(context);
    using tree = await treeOf(setup);
    expect(answerOf(tree)).toEqual({ found: [], isUnfetched: false });
  });

  test.each(['.cargo/config.toml', 'app/Cargo.lock'])('is blamed on a broken %s', (file) => {
    using tree = new Tree({ ...library('app', 'app', '0.1.0', '[dependencies]\ndep = "1"'), [file]: '\n=======\n' });
    const { app, dependencies } = open(tree);
    expect(dependencies.named(app, 'dep')).toEqual([undefined]);
    expect(dependencies.fileErrors.get(tree.path(file))?.message).toMatch(/^invalid TOML at line 2/);
  });

  test('is assumed to hide no lifetime, until it is in the cache of crates.io', async () => {
    const source = 'source = "registry+https://github.com/rust-lang/crates.io-index"';
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[dependencies]\ndep-rs = "0.1"'),
      'Cargo.lock': `version = 4\n[[package]]\nname = "case"\nversion = "0.1.0"\ndependencies = ["dep-rs"]\n[[package]]\nname = "dep-rs"\nversion = "0.1.0"\n${source}\n`,
      'src/lib.rs': 'pub fn size(t: dep::Token) -> impl Copy { t.0.len() }\n',
    });
    const cache = (host: string) => {
      const folder = `home/registry/src/${host}-1949cf8c6b5b557f/dep-rs-0.1.0`;
      tree.write({
        ...library(folder, 'dep-rs', '0.1.0', '[lib]\nname = "dep"'),
        [`${folder}/src/lib.rs`]: "pub struct Token<'s>(pub &'s str);\n",
      });
    };
    const run = () => tree.json(['src'], { env: isolated(tree) });
    cache('example.invalid');
    expect(await run()).toMatchObject({ findings: [], assumed: [{}] });
    cache('index.crates.io');
    expect(await run()).toMatchObject({ findings: [{ replacement: 'impl Copy + use<>' }], assumed: [] });
  });
});

test('a version meets a requirement if cargo says so', async (context) => {
  needRust(context);
  const versions = ['0.0.3', '0.2.9', '1.2.0-rc.2', '1.2.3+build', '2.0.0'];
  const requirements = [
    '0',
    '0.0',
    '0.0.2',
    '0.2.1',
    '1.*',
    '1.1.x',
    '*',
    '~1',
    '~1.1',
    '=1.2',
    '>1.2',
    '<=1.2',
    '>= 0.2, <2',
    '1.2.0-rc.1',
    '1.2.0-rc.10',
    '>1.2.0-alpha',
  ];
  using tree = new Tree(Object.assign({}, ...versions.map((version) => library(version, 'dep', version))));
  // A patch is used exactly if it fits, and cargo gets no further than the empty directory otherwise.
  tree.write({
    'none/.keep': '',
    '.cargo/config.toml': '[source]\ncrates-io.replace-with = "none"\nnone.directory = "none"',
  });
  const pairs = versions.flatMap((version) => requirements.map((requirement) => [version, requirement]));
  pairs.forEach(([version, requirement], index) =>
    tree.write(
      library(`app/${index}`, 'app', '0.1.0', `[dependencies]\ndep = "${requirement}"\n${patch(`../../${version}`)}`),
    ),
  );
  const line = `CARGO=$(rustup which cargo || echo cargo); for index in $(seq 0 ${pairs.length - 1}); do (cd app/$index; "$CARGO" generate-lockfile -q && echo true || echo false); done`;
  const verdicts = (await prepare(tree, line)).trim().split('\n');
  expect(pairs.map(([version, requirement]) => `${version} ${requirement} ${satisfies(version, requirement)}`)).toEqual(
    pairs.map((pair, index) => `${pair.join(' ')} ${verdicts[index]}`),
  );
});

describe('a workspace', () => {
  const needing = (section: string, name: string, to: string) => `[${section}]\n${name}.path = "${to}"\n`;
  const files = {
    'root/Cargo.toml':
      '[workspace]\nmembers = ["crates/*", "deep/**/[a-c]?", "skipped/kept", "../side"]\nexclude = ["crates/out", "skipped"]\n',
    ...library('root/crates/base', 'base'),
    'root/crates/base/tests/it.rs': '',
    'root/crates/notes.txt': '',
    ...library(
      'root/crates/.hidden',
      'hidden',
      '0.1.0',
      needing('target."cfg(unix)".build-dependencies', 'implied', '../../implied'),
    ),
    ...library('root/crates/out', 'out', '0.1.0', needing('dependencies', 'base', '../base')),
    ...library('root/implied', 'implied', '0.1.0', needing('dev-dependencies', 'base', '../crates/base')),
    ...library('root/deep/b1', 'b1', '0.1.0', needing('dependencies', 'foreign', '../../../foreign')),
    ...library('root/deep/x/y/a2', 'a2'),
    ...library('root/deep/x/d3', 'd3'),
    ...library('root/skipped/kept', 'kept'),
    ...library('side', 'side', '0.1.0', `workspace = "../root"\n${needing('dependencies', 'inner', 'inner')}`),
    ...library('side/inner', 'inner'),
    ...library('foreign', 'foreign'),
  };

  test('has the members that cargo finds, from any of them', async (context) => {
    needRust(context);
    using tree = new Tree(files);
    const { packages }: Metadata = JSON.parse(
      await prepare(tree, 'cargo metadata --no-deps --format-version 1', 'side/inner'),
    );
    const manifests = new ManifestCache();
    const members = workspaceMembers(manifests, (manifests.packageAt(tree.path('side/inner')) as Package).root);
    expect(members.map(({ manifest }) => manifest.path).sort()).toEqual(
      packages.map((one) => one.manifest_path).sort(),
    );
    expect(members).toHaveLength(8);
  });

  test("gives a library its package's other targets and its dependents, also those of the run", () => {
    using tree = new Tree(files);
    const dependentsIn = (walked: string[]) => {
      const manifests = new ManifestCache();
      const program = new CrateDatabase(manifests, new Set(walked.map((file) => tree.path(file))));
      const [lib, other] = program.cratesOf(manifests.packageAt(tree.path('root/crates/base')) as Package);
      expect(program.dependents(other)).toEqual([]);
      return program.dependents(lib).map(({ root }) => path.relative(tree.path('root'), root.source.path));
    };
    const members = ['crates/base/tests/it.rs', 'implied/src/lib.rs', 'crates/.hidden/src/lib.rs'];
    expect(dependentsIn([]).sort()).toEqual([...members].sort());
    expect(dependentsIn(['root/crates/out/src/lib.rs']).sort()).toEqual([...members, 'crates/out/src/lib.rs'].sort());
  });
});

describe.concurrent('a cargo script', () => {
  const script = (frontmatter: string, code = BEFORE) =>
    `#!/usr/bin/env -S cargo +nightly -Zscript\n---\n${frontmatter}\n---\n${code}`;

  test('has the edition of its frontmatter, or else the newest, and so have its modules', async () => {
    const files = {
      'old.rs': script('package.edition = "2021"'),
      'new.rs': script('[dependencies]', `mod part;\n${BEFORE}`),
      'part.rs': BEFORE,
      'bare.rs': `#!/usr/bin/env cargo\n${BEFORE}`,
    };
    using alone = new Tree(files);
    using inPackage = Tree.crate({ ...files, 'src/lib.rs': '' });
    for (const tree of [alone, inPackage]) {
      await tree.migrate(['--write']);
      expect(tree.snapshot()).toMatchObject({ ...files, 'old.rs': script('package.edition = "2021"', AFTER) });
    }
  });

  test('sees its path dependencies', async () => {
    using tree = new Tree({
      ...library('dep', 'dep'),
      'dep/src/lib.rs': "pub struct Token<'s>(pub &'s str);\n",
      'a.rs': script(
        'package.edition = "2021"\ndependencies.dep.path = "dep"',
        'fn size(t: dep::Token) -> impl Copy { t.0.len() }\n',
      ),
    });
    expect(await tree.json(['a.rs'])).toMatchObject({ findings: [{ replacement: 'impl Copy + use<>' }], assumed: [] });
  });

  test('with broken frontmatter is refused, by its line in the file', async () => {
    using tree = new Tree({ 'a.rs': script('[package') });
    expect(await tree.migrate()).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('a.rs: invalid TOML at line 3'),
    });
  });
});
