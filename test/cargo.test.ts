import fs from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { packageNameIn } from '../src/toolchain/cargo-output.js';
import { RustcWrappers } from '../src/toolchain/wrapper.js';
import { CargoConfig } from '../src/workspace/dependencies/cargo-config.js';
import { inScratchCopy, PASSED } from './support/scratch.js';
import { needRust } from './support/toolchain.js';
import { manifest, Tree } from './support/tree.js';
import { dependingOn, workspace } from './support/upgrade.js';

const TWO_MEMBERS = {
  'Cargo.toml': workspace(['a', 'b']),
  'a/Cargo.toml': manifest('2021', '', 'a'),
  'a/src/lib.rs': 'pub struct A;',
  'b/Cargo.toml': dependingOn('b', 'a'),
  'b/src/lib.rs': 'pub use a::A;',
};

beforeAll(() => void vi.stubEnv('CARGO_TARGET_DIR', undefined));

test.for([
  'path+file:///work/app#0.1.0',
  'path+file:///work/folder#app@0.1.0',
  'git+https://example.com/x/app?branch=a/b#0.1.0',
  'app 0.1.0 (path+file:///work/folder)',
])('the package id %s names `app`', (id) => expect(packageNameIn(id)).toBe('app'));

describe.concurrent('a check', () => {
  test("returns each failed build script's own output, in the user's paths", async (context) => {
    needRust(context);
    const fails =
      'fn main() { println!("out"); eprintln!("error: in {}\\n\\n  more", env!("CARGO_MANIFEST_DIR")); std::process::exit(1) }';
    using tree = new Tree({ ...TWO_MEMBERS, 'a/build.rs': fails, 'b/build.rs': 'fn main() {}' });
    const { buildScriptFailures, fault, outDirs } = await inScratchCopy(tree.root, (check) => check());
    expect(buildScriptFailures).toEqual([
      { packageName: 'a', stdout: 'out', stderr: `error: in ${tree.path('a')}\n\n  more` },
    ]);
    expect(fault?.message).toContain('failed to run custom build command');
    expect(outDirs).toEqual([{ packageName: 'b', directory: expect.stringMatching(/out$/) }]);
  });

  test('returns the refusal of a configuration as a fault, and can go on with another', async (context) => {
    needRust(context);
    using tree = new Tree({ ...TWO_MEMBERS, 'b/src/lib.rs': 'compile_error!("b");' });
    await inScratchCopy(tree.root, async (check, { members }) => {
      const refusal = async (flags) => {
        const { fault, errors } = await check({ configuration: { targets: 'all', ...flags } });
        return [fault?.message, ...errors];
      };
      expect(await refusal({ features: ['absent'] })).toEqual([expect.stringContaining('absent')]);
      expect(await refusal({ target: 'x86_64-unknown-haiku' })).toEqual([expect.stringContaining('rustup target add')]);
      expect(await check({ packages: members.filter(({ name }) => name === 'a') })).toMatchObject(PASSED);
      expect(await check()).toMatchObject({ fault: undefined, errors: ['b', 'b'] });
    });
  });

  test('covers the other tests where the file of one is missing', async (context) => {
    needRust(context);
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[[test]]\nname = "gone"\npath = "checks/gone.rs"\n'),
      'src/lib.rs': '',
      'tests/here.rs': 'compile_error!("checked");',
    });
    await inScratchCopy(tree.root, async (check, { cargo }) => {
      const { errors, fault, artifacts } = await check();
      expect({ errors, fault }).toEqual({ errors: ['checked'], fault: undefined });
      expect(artifacts.map(({ target }) => target.name)).not.toContain('gone');
      expect(cargo.missingTargets).toEqual([
        { packageName: 'case', kind: 'test', name: 'gone', path: tree.path('checks/gone.rs') },
      ]);
    });
  });

  test('builds again, rather than blame the code, when a compiled member is damaged', async (context) => {
    needRust(context);
    using tree = new Tree({ ...TWO_MEMBERS, 'target/CACHEDIR.TAG': '' });
    await inScratchCopy(tree.root, async (check, { copy }) => {
      await check();
      const deps = fs.readdirSync(tree.path('target/debug/deps')).filter((name) => /^liba-.*rmeta$/.test(name));
      expect(deps).not.toEqual([]);
      for (const file of deps.map((name) => tree.path(`target/debug/deps/${name}`))) {
        const { atime, mtime } = fs.statSync(file);
        fs.writeFileSync(file, 'damaged');
        fs.utimesSync(file, atime, new Date(mtime.getTime() - 1));
      }
      copy.write(tree.path('b/src/lib.rs'), 'pub use a::A as B;');
      expect(await check()).toMatchObject(PASSED);
    });
  });

  test('works with the native wrapper that Windows gets', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': '#[cfg(added = "a b")] compile_error!("flag arrived");' });
    const wrappers = new RustcWrappers(tree.path('rustc'), new CargoConfig(tree.root), tree.root, true);
    const env = { RUSTC_WORKSPACE_WRAPPER: await wrappers.adding(['--cfg=added="a b"']) };
    const { code, stderr } = await tree.run(['cargo', 'check'], { env });
    expect({ code, stderr }).toEqual({ code: 101, stderr: expect.stringContaining('error: flag arrived') });
  });
});
