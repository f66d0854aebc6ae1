// The choice of builds, with the real cargo and rustc as the judges.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Locator } from '../src/findings/locator.js';
import { selectPaths } from '../src/scan/selection.js';
import { withScratchWorkspace } from '../src/scratch/workspace.js';
import { splitOption } from '../src/syntax/cfg/predicate.js';
import { isError } from '../src/toolchain/cargo-output.js';
import { installedPlatforms } from '../src/toolchain/targets.js';
import { ConfigurationChooser } from '../src/upgrade/configurations/chooser.js';
import { KNOWN_PLATFORMS, PLATFORM_OPTIONS } from '../src/upgrade/configurations/known-platforms.js';
import { cfgRegions } from '../src/upgrade/configurations/regions.js';
import { needRust, needWindowsStd, WINDOWS } from './support/toolchain.js';
import { manifest, Tree } from './support/tree.js';

/**
 * Makes the chosen builds. Each function named `Mark..` draws a warning where it is compiled, which shows what rustc
 * really saw; `isCompiled` must say the same.
 */
async function choose(tree: Tree) {
  const selection = selectPaths(['.'], tree.root, {});
  const { packages } = selection;
  const request = { root: packages[0].root, packages, neededBy: '--upgrade', buildsDependents: true, options: {} };
  return withScratchWorkspace(request, async ({ cargo, metadata, members }) => {
    const platforms = await installedPlatforms({ cwd: tree.root, neededBy: '--upgrade' });
    const chooser = new ConfigurationChooser({
      regions: cfgRegions(selection),
      members: metadata.members,
      selected: members,
      currentDirectory: tree.root,
      platforms: { ...platforms, all: platforms.all.filter((one) => one === platforms.host || one.triple === WINDOWS) },
    });
    const builds: string[] = [];
    const seen = new Set<string>();
    for (let next = chooser.next(); next; next = chooser.next()) {
      const result = await cargo.check({ configuration: next, forcedLints: [], capsLints: false, purpose: '' });
      const worked = !result.fault && !result.messages.some(({ message }) => isError(message));
      chooser.record(next, result, worked);
      builds.push(`${worked ? '' : 'FAILED '}${chooser.commandOf(next)}`);
      for (const { message } of worked ? result.messages : []) seen.add(/`(Mark\w*)`/.exec(message.message)?.[1] ?? '');
    }
    const marks = [...selection.editable].flatMap((file) =>
      [...tree.read(file.slice(tree.root.length)).matchAll(/Mark\w*/g)].map(({ 0: name, index }) => ({
        file,
        name,
        index,
      })),
    );
    const missed = marks.filter(({ file, index }) => !chooser.isCompiled(file, index)).map(({ name }) => name);
    expect(missed).toEqual(marks.map(({ name }) => name).filter((name) => !seen.has(name)));
    return { builds, missed, leftOut: chooser.uncovered(new Locator(tree.root)).leftOut };
  });
}

test('features, profiles, platforms and the options of a build script', async (context) => {
  needWindowsStd(context);
  using tree = new Tree({
    'Cargo.toml': manifest(
      '2021',
      '[features]\ndefault = ["a"]\na = []\nb = []\nnightly = []\ncli = []\n[[example]]\nname = "cli"\nrequired-features = ["cli"]\n',
    ),
    'build.rs': 'fn main() { println!("cargo:rustc-cfg=probed"); }',
    'examples/cli.rs': 'fn main() {} fn MarkExample() {}',
    'src/sys.rs': '#[cfg(feature = "b")] fn MarkWindowsB() {}',
    'src/lib.rs': `#![cfg_attr(feature = "nightly", feature(never_type))]
      #[cfg(all(feature = "a", feature = "b"))] compile_error!("choose one");
      #[cfg(feature = "a")] fn MarkA() {}
      #[cfg(feature = "b")] fn MarkB() {}
      #[cfg(feature = "nightly")] fn MarkNightly() {}
      #[cfg(probed)] fn MarkProbed() {}
      #[cfg(test)] fn MarkTest() {}
      #[cfg(not(debug_assertions))] fn MarkRelease() {}
      #[cfg(target_os = "freebsd")] fn MarkBsd() {}
      #[cfg(windows)] mod sys;`,
  });
  const { builds, missed, leftOut } = await choose(tree);
  expect(builds.filter((build) => build.startsWith('FAILED'))).toEqual([]);
  expect(builds.length).toBeLessThanOrEqual(3);
  expect(missed).toEqual(['MarkNightly', 'MarkBsd']);
  expect(leftOut.map(({ command }) => command)).toEqual([
    'cargo +nightly check --all-targets --features nightly',
    'cargo check --all-targets --target x86_64-unknown-freebsd',
  ]);
});

test('features that clash or are broken cost only themselves', async (context) => {
  needRust(context);
  using tree = Tree.crate({
    'Cargo.toml': manifest('2021', '[features]\na = []\nb = []\nbroken = []\nfine = []\n'),
    'src/lib.rs': `#[cfg(feature = "a")] mod imp { fn MarkA() {} }
      #[cfg(feature = "b")] mod imp { fn MarkB() {} }
      #[cfg(feature = "broken")] fn MarkBroken() { absent() }
      #[cfg(feature = "fine")] fn MarkFine() {}`,
  });
  expect((await choose(tree)).missed).toEqual(['MarkBroken']);
});

test.for(['1', '2'])(
  'a member is built alone where another turns its features on, under resolver %s',
  async (resolver, context) => {
    needRust(context);
    using tree = new Tree({
      'Cargo.toml': manifest(
        '2021',
        `[features]\nx = []\n[dependencies]\nbase = { path = "base" }\n[workspace]\nresolver = "${resolver}"\n`,
      ),
      'src/lib.rs': '#[cfg(feature = "x")] fn MarkX() {}',
      'base/Cargo.toml': manifest('2021', '[features]\ndefault = ["std"]\nstd = []\n', 'base'),
      'base/src/lib.rs': '#[cfg(not(feature = "std"))] fn MarkCore() {}',
      'base/tests/needs_std.rs': '#[cfg(not(feature = "std"))] use base::absent;',
    });
    const { builds, missed } = await choose(tree);
    expect(missed).toEqual([]);
    expect(builds).toContain('cargo check -p base --no-default-features');
  },
);

test('the table of platforms agrees with rustc', (context) => {
  needRust(context);
  for (const { triple, options } of KNOWN_PLATFORMS) {
    const printed = spawnSync('rustc', ['--print=cfg', `--target=${triple}`], { encoding: 'utf8' }).stdout.split(
      /\r?\n/,
    );
    const expected = printed.filter((option) => PLATFORM_OPTIONS.has(splitOption(option)[0]));
    expect([...options].sort()).toEqual([...expected, `target="${triple}"`].sort());
  }
});

test("a platform has the options of the user's rustflags", async (context) => {
  needRust(context);
  using tree = new Tree({ '.cargo/config.toml': `[target.'cfg(all())']\nrustflags = ["--cfg", "tokio_unstable"]\n` });
  const { implicit } = await installedPlatforms({ cwd: tree.root, neededBy: '--upgrade' });
  expect(implicit.options).toContain('tokio_unstable');
});
