import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { selectPackages } from '../src/scan/packages.js';
import { inScratchCopy, PASSED } from './support/scratch.js';
import { needRust } from './support/toolchain.js';
import { BEFORE, manifest, Tree } from './support/tree.js';

const GIT = 'git -c user.name=t -c user.email=t@example.com -c protocol.file.allow=always';
const COMMIT = `git init -q && git add . && ${GIT} commit -qm x`;
const BROKEN = 'compile_error!("edited");';
const TARGET = { 'app/target/CACHEDIR.TAG': '' };

/** A build script that runs a line of shell, and fails if that does. */
const running = (line: string) =>
  `fn main() { assert!(std::process::Command::new("sh").args(["-ec", r#"${line}"#]).status().unwrap().success()); }`;
const app = (rest = '') => ({ 'app/Cargo.toml': manifest('2021', rest, 'app'), 'app/src/lib.rs': BEFORE });
const dep = (directory: string, rest = '') => ({
  [`${directory}/Cargo.toml`]: manifest('2021', rest, 'dep'),
  [`${directory}/src/lib.rs`]: BEFORE,
});
const checkOnce = (tree: Tree, directory = 'app') => inScratchCopy(tree.path(directory), (check) => check());
const userFiles = (tree: Tree) => Object.entries(tree.snapshot()).filter(([file]) => !file.includes('/target/'));

beforeAll(() => void vi.stubEnv('CARGO_TARGET_DIR', undefined));

describe.concurrent("a build script leaves the user's files as they are, though it", () => {
  test.for([
    ['overwrites a source', 'pwd > src/made.txt'],
    ['overwrites an ignored file', 'pwd > ignored.txt; pwd > data/deep/file'],
    ['reinstalls a folder', 'rm -r node_modules/*; rm -r node_modules; mkdir node_modules'],
    ['empties a folder beside the workspace', 'rm ../web/dist/*; pwd > ../web/index'],
    ['changes the repository', `git config a.b c; git tag t; ${GIT} commit -q --allow-empty -m y`],
  ])('%s', async ([, line], context) => {
    needRust(context);
    using tree = new Tree({
      ...app(),
      ...TARGET,
      '.gitignore': 'target\nignored.txt\ndata\nnode_modules\n',
      'app/build.rs': running(line),
      'app/src/made.txt': 'mine',
      'app/ignored.txt': 'mine',
      'app/data/deep/file': 'mine',
      'app/node_modules/left-pad/index.js': 'mine',
      'web/dist/page': 'mine',
      'web/index': 'mine',
    });
    await tree.shell(COMMIT);
    const before = userFiles(tree);
    expect(await checkOnce(tree)).toMatchObject(PASSED);
    expect(userFiles(tree)).toEqual(before);
  });

  test.for(['app', 'worktree', 'outer/app'])('updates a submodule of %s', async (directory, context) => {
    needRust(context);
    const line = `${GIT} submodule update --init; test -f native/a.c; git -C native describe --always; git diff --quiet`;
    using tree = new Tree({ ...app(), 'app/build.rs': running(line), 'native/a.c': '', 'outer/a': '' });
    const { code } = await tree.shell(
      `(cd native && ${COMMIT}) && (cd app && git init -q && ${GIT} submodule -q add ${tree.path('native')} && ${COMMIT}) &&
      git -C app worktree add -q ../worktree && ${GIT} -C worktree submodule -q update --init &&
      cd outer && git init -q && ${GIT} submodule -q add ../app && ${GIT} submodule -q update --init --recursive`,
    );
    expect(code).toBe(0);
    const before = userFiles(tree);
    expect(await checkOnce(tree, directory)).toMatchObject(PASSED);
    expect(userFiles(tree)).toEqual(before);
  });
});

describe.concurrent('the scratch copy', () => {
  test.for([false, true])('builds with ignored files and keeps none (build script: %s)', async (has, context) => {
    needRust(context);
    using tree = new Tree({
      ...app(),
      ...TARGET,
      ...(has && { 'app/build.rs': running('test -f data/a') }),
      'app/.gitignore': 'target\n.env\ndata\nlocal.rs\n',
      'app/.env': 'secret',
      'app/data/a': 'secret',
      'app/src/lib.rs': 'mod local; pub const A: [&str; 2] = [include_str!("../.env"), include_str!("../data/a")];',
      'app/src/local.rs': '',
    });
    expect(await checkOnce(tree)).toMatchObject(PASSED);
    const kept = await tree.shell('grep -r secret app/target/rpit-migrate; find app/target -type l -o -name .env');
    expect(kept.stdout).toBe('');

    await inScratchCopy(tree.path('app'), async (check, { copy }) => {
      copy.write(tree.path('app/src/local.rs'), 'pub const N: u8 = 1;');
      expect(await check()).toMatchObject(PASSED);
    });
    expect(tree.read('app/src/local.rs')).toBe('');
  });

  test('forgets what was restored, and all that an earlier run wrote or created', async (context) => {
    needRust(context);
    using tree = new Tree({ ...app(), ...TARGET });
    const [lib, added] = [tree.path('app/src/lib.rs'), tree.path('app/tests/added.rs')];
    await inScratchCopy(tree.path('app'), async (check, { copy }) => {
      copy.create(added, BROKEN);
      expect((await check()).errors).toEqual(['edited']);
      copy.restore(added);
      copy.write(lib, BROKEN);
      copy.restore(lib);
      expect(await check()).toMatchObject(PASSED);
      copy.create(added, BROKEN);
      copy.write(lib, 'pub struct Edited;');
      await check();
    });
    await inScratchCopy(tree.path('app'), async (check, { copy }) => {
      expect(fs.readFileSync(copy.pathOf(lib), 'utf8')).toBe(BEFORE);
      expect(await check()).toMatchObject(PASSED);
    });
    expect((await checkOnce(tree)).artifacts).toMatchObject([{ fresh: true }, { fresh: true }]);
  });

  test.for([
    ['vendor/dep', 'touch vendor/dep/.cargo-checksum.json'],
    ['target', 'true'],
    ['target/dep', 'touch target/CACHEDIR.TAG'],
    ['node_modules/@a/dep', 'true'],
    ['ignored/dep', 'git init -q; echo ignored > .gitignore'],
    ['dep', "git init -q; echo '*' > dep/.gitignore"],
    ['dep', 'mv dep ../elsewhere; ln -s ../elsewhere dep'],
    ['crates/dep', 'mv crates ../elsewhere; ln -s ../elsewhere crates'],
  ])('has the member at %s after `%s`', async ([directory, line], context) => {
    needRust(context);
    using tree = new Tree({
      ...app(`[workspace.package]\nedition = "2021"\n[dependencies]\ndep = { path = "${directory}" }`),
      ...dep(`app/${directory}`),
      [`app/${directory}/Cargo.toml`]: '[package]\nname = "dep"\nedition.workspace = true\n',
    });
    await tree.shell(line, { cwd: 'app' });
    const lib = fs.realpathSync(tree.path(`app/${directory}/src/lib.rs`));
    const { selection } = selectPackages(['.'], tree.path('app'), [], {});
    expect(selection.packages.map(({ name, root }) => [name, root.directory])).toContainEqual([
      'dep',
      tree.path('app'),
    ]);
    expect(selection.editable).toContain(lib);
    expect(selection.outwardLinks).toEqual([]);
    await inScratchCopy(tree.path('app'), async (check, { copy }) => {
      copy.write(lib, BROKEN);
      expect(await check({ configuration: { targets: 'default' } })).toMatchObject({ ...PASSED, errors: ['edited'] });
    });
    expect(fs.readFileSync(lib, 'utf8')).toBe(BEFORE);
  });

  test('goes elsewhere if no program may run in the temporary folder', async (context) => {
    needRust(context);
    if (spawnSync('unshare', ['-rm', 'true']).status !== 0) context.skip('cannot mount a file system here');
    using tree = new Tree({ ...app(), 'app/build.rs': 'fn main() {}', 'tmp/.keep': '' });
    const verify = (cache: string) =>
      tree.shell(`unshare -rm sh -c 'mount -t tmpfs -o noexec none tmp && "$NODE" "$TOOL" --verify app'`, {
        env: { TMPDIR: tree.path('tmp'), XDG_CACHE_HOME: tree.path(cache) },
      });
    expect(await verify('cache')).toMatchObject({ code: 0, stdout: expect.stringContaining('use<>') });
    expect(fs.readdirSync(tree.path('cache'))).toEqual([]);
    expect(await verify('tmp/cache')).toMatchObject({ code: 2, stderr: expect.stringContaining('set TMPDIR') });
  });
});

describe.concurrent('a path dependency that is no member', () => {
  const RECORDS_ITS_FOLDER = 'fn main() { std::fs::write("built-in", env!("CARGO_MANIFEST_DIR")).unwrap(); }';

  test.for([
    ['outside', 'dep', '../dep'],
    ['inside', 'app/dep', 'dep'],
  ])("and lies %s the workspace leaves the user's build fresh", async ([place, directory, relative], context) => {
    needRust(context);
    using tree = new Tree({
      ...app(`[dependencies]\ndep = { path = "${relative}" }`),
      ...dep(directory),
      [`${directory}/build.rs`]: RECORDS_ITS_FOLDER.replace('{', '{ println!("cargo:rerun-if-changed=build.rs");'),
    });
    const cargo = async () => (await tree.shell('cargo check --all-targets', { cwd: 'app' })).stderr;
    expect(await cargo()).toContain('Finished');
    const { artifacts } = await checkOnce(tree);
    expect(artifacts.find(({ target }) => target.name === 'dep')).toMatchObject({ fresh: place === 'outside' });
    expect(tree.read(`${directory}/built-in`)).toBe(tree.path(directory));
    expect(await cargo()).not.toMatch(/Checking|Compiling/);
  });

  test('sees the edits to a member that it depends on', async (context) => {
    needRust(context);
    using tree = new Tree({
      ...app('[dev-dependencies]\ndep = { path = "../dep" }'),
      ...dep('dep', '[dependencies]\napp = { path = "../app" }'),
      'dep/src/lib.rs': 'pub use app::Added;',
    });
    await inScratchCopy(tree.path('app'), async (check, { copy }) => {
      expect((await check()).fault?.message).toContain('the dependency `dep` does not compile');
      copy.write(tree.path('app/src/lib.rs'), 'pub struct Added;');
      expect(await check()).toMatchObject(PASSED);
    });
  });
});
