// Whole-process time and peak memory, beside what else could do the job. Needs cargo, git and GNU time.
// Usage: npm run bench [-- tree hook shapes cargo verify since]. BENCH_ROUNDS=1 measures each job once, as a quick check.
import fs from 'node:fs';
import os from 'node:os';
import { cargo } from './bench/cargo.js';
import { hook } from './bench/hook.js';
import { BENCH } from './bench/inputs.js';
import { shapes } from './bench/shapes.js';
import { since } from './bench/since.js';
import { tree } from './bench/tree.js';
import { verify } from './bench/verify.js';
import { chosenAmong } from './lib/shell.js';

const PARTS = Object.entries({ tree, hook, shapes, cargo, verify, since }).map(([name, run]) => ({ name, run }));
const chosen = chosenAmong(PARTS, process.argv.slice(2));

fs.mkdirSync(BENCH, { recursive: true });
console.log(`${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.version}`);
for (const { name, run } of chosen.length > 0 ? chosen : PARTS) {
  const start = performance.now();
  await run();
  console.error(`${name} took ${((performance.now() - start) / 1000).toFixed(0)} s`);
}
