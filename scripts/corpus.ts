// Migrates pinned real crates, with rustc and clippy as judges, and prints the tables of docs/figures.md.
// Usage: npm run corpus [-- PART.. CRATE..]. The parts are patch, tidy, upgrade and since, and on request tighten.
// Exits 1 if a crate breaks a promise. `git diff HEAD upgrade` in .corpus/work/CRATE shows a result; so do `minimal`
// and `cargo-fix`.
import fs from 'node:fs';
import { loadGrammar } from '../src/syntax/signature/grammar.js';
import { patch, tidy } from './corpus/patch.js';
import { since } from './corpus/since.js';
import { tighten, upgrade } from './corpus/upgrade.js';
import { type Row, WorkingCopy } from './corpus/working-copy.js';
import { CORPUS, TARGET_DIRECTORY } from './lib/crates.js';
import { chosenAmong, printTable } from './lib/shell.js';

const PARTS = Object.entries({ patch, tidy, upgrade, since, tighten }).map(([name, run]) => ({
  name,
  run,
  rows: [] as Row[],
}));
const MAX_UNASKED_SHARE = 0.02;

function totalOf(rows: readonly Row[]): Row {
  const columns = Object.keys(rows[0] ?? {}).filter((column) => rows.every((row) => typeof row[column] === 'number'));
  const sum = (column: string): number => rows.reduce((total, row) => total + Number(row[column]), 0);
  return { crate: 'all', ...Object.fromEntries(columns.map((column) => [column, sum(column)])) };
}

const words = process.argv.slice(2);
const named = chosenAmong([...PARTS, ...CORPUS], words);
const parts = PARTS.filter((part) =>
  PARTS.some((one) => named.includes(one)) ? named.includes(part) : part.run !== tighten,
);
const crates = CORPUS.some((one) => named.includes(one)) ? CORPUS.filter((crate) => named.includes(crate)) : CORPUS;
const failures: string[] = [];

await loadGrammar();
// The tool keeps its builds only in a target directory that exists.
fs.mkdirSync(TARGET_DIRECTORY, { recursive: true });
for (const crate of crates) {
  const copy = new WorkingCopy(crate);
  for (const { name, run, rows } of parts) {
    try {
      rows.push({ crate: `${crate.name} ${crate.version}`, ...run(copy) });
      console.error(`${name}: ${Object.values(rows.at(-1) ?? {}).join(' | ')}`);
    } catch (error) {
      // The other crates take long, and their results still count.
      copy.expect(false, `${name}: ${(error as Error).message}`);
    }
    for (const failure of copy.failures.splice(0)) {
      failures.push(`${crate.name}: ${failure}`);
      console.error(`FAILED ${failures.at(-1)}`);
    }
  }
}
for (const { name, run, rows } of parts.filter((part) => part.rows.length > 0)) {
  const total = totalOf(rows);
  console.log(`\n${name}:`);
  printTable([...rows, total]);
  if (run === patch && crates === CORPUS && Number(total.unasked) > MAX_UNASKED_SHARE * Number(total.overcapture))
    failures.push('too many patches that the lint did not ask for');
}
for (const failure of failures) console.log(`FAILED ${failure.split('\n')[0]}`);
process.exitCode = failures.length > 0 ? 1 : 0;
