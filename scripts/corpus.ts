// Migrates pinned real crates, checks the results with cargo, rustc and clippy, and prints the tables of
// docs/figures.md.
//
// Usage: npm run corpus [-- PART.. CRATE.. OPTION..]
//
//   patch, cleanup, upgrade, since   The capture rules, on crates with many `impl Trait` types.
//   builds                           Every build before and after `--upgrade`, on crates with platform code.
//   tighten                          Only on request: `--tighten` after an upgrade.
//   baseline                         Only on request: fills the cache of `builds`, without running our tool.
//   compare --against DIR            Only on request: patches and build counts beside the build of the tool in DIR.
//                                    `--mode default|verify|tighten|minimal` chooses among its four runs.
//   --upgrade-flag=FLAG              Adds a flag to each `--upgrade` of our tool. May be repeated.
//
// It exits with 1 if a check fails. Summaries and errors are in .corpus/logs/CRATE. In .corpus/work/CRATE,
// `git diff HEAD upgrade` shows our patch; the tags `minimal` and `cargo-fix` hold the other results.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { loadGrammar } from '../src/syntax/signature/grammar.js';
import { compare, MODES } from './corpus/compare.js';
import { baseline, builds } from './corpus/every-build.js';
import { cleanup, patch } from './corpus/patch.js';
import { REWRITES } from './corpus/review.js';
import { since } from './corpus/since.js';
import { tighten, upgrade } from './corpus/upgrade.js';
import { type Row, WorkingCopy } from './corpus/working-copy.js';
import { BUILDS_CORPUS, CORPUS, type PinnedCrate, TARGET_DIRECTORY } from './lib/crates.js';
import { chosenAmong, printTable } from './lib/shell.js';

/** One experiment, which gives one table with a row for each crate. */
interface Part {
  name: string;
  run: (copy: WorkingCopy) => Row;
  crates: readonly PinnedCrate[];
  isOnRequest?: true;
}

/** Of our `overcapture` patches, the share that rustc's lint need not have asked for. */
const MAX_UNASKED_SHARE = 0.02;
const MIN_UPGRADED_SHARE = 0.9;
/** Of the `expr_2021` and `match` rewrites of `cargo fix`, the share that we may make too. */
const MAX_REWRITE_SHARE = 0.1;

const { values: options, positionals: words } = parseArgs({
  allowPositionals: true,
  options: {
    against: { type: 'string' },
    mode: { type: 'string', multiple: true },
    'upgrade-flag': { type: 'string', multiple: true },
  },
});
const modes = options.mode ? chosenAmong(MODES, options.mode) : MODES;
const otherTool = path.resolve(options.against ?? '');
if (words.includes('compare') !== (options.against !== undefined))
  throw new Error('the part `compare` and the option `--against DIR` need each other');

const PARTS: readonly Part[] = [
  ...Object.entries({ patch, cleanup, upgrade, since }).map(([name, run]) => ({ name, run, crates: CORPUS })),
  { name: 'builds', run: builds, crates: BUILDS_CORPUS },
  { name: 'tighten', run: tighten, crates: CORPUS, isOnRequest: true },
  { name: 'baseline', run: baseline, crates: BUILDS_CORPUS, isOnRequest: true },
  { name: 'compare', run: (copy) => compare(copy, otherTool, modes), crates: CORPUS, isOnRequest: true },
];

function sumOf(rows: readonly Row[], ...columns: string[]): number {
  return rows.flatMap((row) => columns.map((column) => Number(row[column] ?? 0))).reduce((sum, one) => sum + one, 0);
}

function totalOf(rows: readonly Row[]): Row {
  const columns = Object.keys(rows[0] ?? {}).filter((column) => rows.every((row) => typeof row[column] === 'number'));
  return { crate: 'all', ...Object.fromEntries(columns.map((column) => [column, sumOf(rows, column)])) };
}

/** The targets that hold for the whole corpus, but need not hold for a single crate. */
function missedTargets(tables: ReadonlyMap<string, Row[]>): string[] {
  const [patches = [], upgrades = [], builds = []] = ['patch', 'upgrade', 'builds'].map((part) => tables.get(part));
  const rewritesBy = (tool: string): number =>
    sumOf([...upgrades, ...builds], ...REWRITES.map((rewrite) => `${tool}: ${rewrite}`));
  return [
    sumOf(patches, 'unasked') > MAX_UNASKED_SHARE * sumOf(patches, 'overcapture') &&
      'too many patches that the lint did not ask for',
    sumOf(builds, 'upgraded') < MIN_UPGRADED_SHARE * builds.length && 'fewer than nine in ten crates were upgraded',
    rewritesBy('ours') > MAX_REWRITE_SHARE * rewritesBy('cargo fix') &&
      `${rewritesBy('ours')} optional rewrites remain, of the ${rewritesBy('cargo fix')} that \`cargo fix\` makes`,
  ].filter((message) => message !== false);
}

const allCrates = [...CORPUS, ...BUILDS_CORPUS];
const named = chosenAmong<{ name: string }>([...PARTS, ...allCrates], words);
const namedParts = PARTS.filter((part) => named.includes(part));
const namedCrates = allCrates.filter((crate) => named.includes(crate));

/** Where both a part and a crate are named, the part runs on that crate even if it usually does not. */
function partsFor(crate: PinnedCrate): Part[] {
  if (namedParts.length > 0 && namedCrates.length > 0) return namedParts;
  const parts = namedParts.length > 0 ? namedParts : PARTS.filter(({ isOnRequest }) => !isOnRequest);
  return parts.filter(({ crates }) => crates.includes(crate));
}

const tables = new Map(PARTS.map(({ name }): [string, Row[]] => [name, []]));
const failures: string[] = [];

function fail(crate: PinnedCrate, message: string): void {
  failures.push(`${crate.name}: ${message}`);
  console.error(`FAILED ${failures.at(-1)}`);
}

await loadGrammar();
// The tool reuses a target directory only if it exists.
fs.mkdirSync(TARGET_DIRECTORY, { recursive: true });
for (const crate of namedCrates.length > 0 ? namedCrates : allCrates) {
  for (const { name, run } of partsFor(crate)) {
    try {
      using copy = new WorkingCopy(crate, (message) => fail(crate, message), options['upgrade-flag']);
      const row = { crate: `${crate.name} ${crate.version}`, ...run(copy) };
      tables.get(name)?.push(row);
      console.error(`${name}: ${Object.values(row).join(' | ')}`);
    } catch (error) {
      // Go on, because the other crates' results are still wanted.
      fail(crate, `${name}: ${(error as Error).message}`);
    }
  }
}
for (const [name, rows] of tables) {
  if (rows.length === 0) continue;
  console.log(`\n${name}:`);
  printTable([...rows, totalOf(rows)]);
}
if (namedCrates.length === 0) failures.push(...missedTargets(tables));
for (const failure of failures) console.log(`FAILED ${failure.split('\n')[0]}`);
process.exitCode = failures.length > 0 ? 1 : 0;
