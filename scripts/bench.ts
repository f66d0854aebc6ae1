// Measures the time and the peak memory of whole runs, and compares them with other tools. Needs cargo, git and GNU time.
//
//     npm run bench                            every part
//     npm run bench -- scale                   some parts: tree, hook, shapes, scale, cargo, verify, upgrade, since
//     npm run bench -- tree hook --tree DIR    those two parts on a source tree of your own, instead of the corpus
//     npm run bench -- upgrade --tree DIR      that part on a workspace of your own, which is on edition 2021
//
// With BENCH_ROUNDS=1 each job is measured once, as a quick check.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { cargo } from './bench/cargo.js';
import { hook } from './bench/hook.js';
import { BENCH } from './bench/inputs.js';
import { scale } from './bench/scale.js';
import { shapes } from './bench/shapes.js';
import { since } from './bench/since.js';
import { tree } from './bench/tree.js';
import { upgrade } from './bench/upgrade.js';
import { verify } from './bench/verify.js';
import { chosenAmong } from './lib/shell.js';

const { values, positionals } = parseArgs({ options: { tree: { type: 'string' } }, allowPositionals: true });
// npm runs a script in the project's root, and tells in INIT_CWD where the user was.
const givenTree = values.tree && fs.realpathSync(path.resolve(process.env.INIT_CWD ?? '.', values.tree));
const parts: Record<string, (givenTree?: string) => unknown> =
  givenTree === undefined ? { tree, hook, shapes, scale, cargo, verify, upgrade, since } : { tree, hook, upgrade };
const PARTS = Object.entries(parts).map(([name, run]) => ({ name, run }));
const chosen = chosenAmong(PARTS, positionals);

fs.mkdirSync(BENCH, { recursive: true });
console.log(`${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.version}`);
for (const { name, run } of chosen.length > 0 ? chosen : PARTS) {
  const start = performance.now();
  await run(givenTree);
  console.error(`${name} took ${((performance.now() - start) / 1000).toFixed(0)} s`);
}
