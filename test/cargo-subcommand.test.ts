import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../package.json';
import { PROJECT } from '../scripts/lib/shell.js';
import { needRust } from './support/toolchain.js';
import { BEFORE, Tree } from './support/tree.js';

const NAME = 'cargo-rpit-migrate';

test('`cargo rpit-migrate` is the same command, also for a folder of that name', async (context) => {
  needRust(context);
  using tree = new Tree({ 'a.rs': BEFORE, 'rpit-migrate/b.rs': BEFORE, 'bin/.keep': '' });
  fs.symlinkSync(path.join(PROJECT, manifest.bin[NAME]), tree.path(`bin/${NAME}`));
  const env = { PATH: [tree.path('bin'), path.dirname(process.execPath), process.env.PATH].join(path.delimiter) };
  for (const args of [[], ['--check', 'rpit-migrate'], ['rpit-migrate']])
    expect(await tree.run(['cargo', 'rpit-migrate', ...args], { env })).toEqual(await tree.migrate(args));
  expect(await tree.run([NAME, '--check'], { env })).toEqual(await tree.migrate(['--check']));
});
