// Whole-process time and peak memory, beside what else could do the job. Needs cargo and GNU time.
// Usage: npm run bench [-- tree hook shapes cargo]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Plan, planMigration } from '../src/index.js';
import { walk } from '../src/workspace/walk.js';
import { copyTo, CORPUS, CORPUS_DIRECTORY, download } from './lib/crates.js';
import { type Job, measure, type Measurement } from './lib/measure.js';
import { printTable, succeed, TOOL } from './lib/shell.js';

const BENCH = path.join(CORPUS_DIRECTORY, 'bench');
const AST_GREP = '@ast-grep/cli@0.51.3';
const AST_GREP_RULE = JSON.stringify({
  id: 'rpit',
  language: 'rust',
  rule: { kind: 'abstract_type', inside: { field: 'return_type', stopBy: 'end', kind: 'function_item' } },
});
const FLOOR = `const fs = require('fs');
(function visit(directory) {
  for (const entry of fs.readdirSync(directory, { withFileTypes: true })) {
    if (entry.isDirectory()) visit(directory + '/' + entry.name);
    else if (entry.name.endsWith('.rs')) fs.readFileSync(directory + '/' + entry.name, 'utf8');
  }
})('.');`;

const ours = (cwd: string, ...args: string[]): Job => ({ cwd, command: [process.execPath, TOOL, ...args] });
const cells = ({ seconds, megabytes }: Measurement): string => `${seconds.toFixed(3)} s, ${megabytes.toFixed(0)} MB`;
const ratio = (a: Measurement, b: Measurement): string => (a.seconds / b.seconds).toFixed(2);

function countSites(cwd: string): number {
  return (JSON.parse(succeed(cwd, ours(cwd, '--format=json').command).stdout) as Plan).siteCount;
}

/** The corpus as one workspace with one lock file. */
function workspace(): string {
  const root = path.join(BENCH, 'once');
  if (!fs.existsSync(path.join(root, 'Cargo.lock'))) {
    for (const crate of CORPUS)
      fs.rmSync(path.join(copyTo(download(crate), 'bench', 'once', crate.name), 'Cargo.lock'));
    fs.writeFileSync(path.join(root, 'Cargo.toml'), '[workspace]\nmembers = ["*"]\nresolver = "2"\n');
    succeed(root, ['cargo', 'fetch']);
  }
  return root;
}

/** The crates that the corpus depends on for this machine: real code that was not chosen for its sites. */
function dependencies(): string {
  const root = path.join(BENCH, 'dependencies');
  if (fs.existsSync(root)) return root;
  const host = /host: (\S+)/.exec(succeed(BENCH, ['rustc', '-vV']).stdout)?.[1] ?? '';
  const { stdout } = succeed(workspace(), ['cargo', 'metadata', '--format-version=1', `--filter-platform=${host}`]);
  const { packages } = JSON.parse(stdout) as { packages: { manifest_path: string; source: string | null }[] };
  for (const directory of packages.flatMap(({ source, manifest_path: file }) => (source ? [path.dirname(file)] : []))) {
    copyTo(directory, 'bench', 'dependencies', path.basename(directory));
  }
  return root;
}

function tree(): void {
  const [once, tenfold, tools] = [workspace(), path.join(BENCH, 'tenfold'), path.join(BENCH, 'tools')];
  if (!fs.existsSync(tenfold)) for (let copy = 0; copy < 10; copy++) copyTo(once, 'bench', 'tenfold', String(copy));
  if (!fs.existsSync(tools)) succeed(BENCH, ['npm', 'install', '--prefix', tools, AST_GREP]);
  // The native program, not the Node script in front of it.
  const scope = path.join(tools, 'node_modules/@ast-grep');
  const astGrep = path.join(
    scope,
    fs.readdirSync(scope).find((name) => name.startsWith('cli-') && !name.endsWith('musl')) ?? '',
    'ast-grep',
  );
  const rows = Object.entries({
    'the corpus': once,
    'ten copies of it': tenfold,
    'its dependencies': dependencies(),
  }).map(([name, cwd]) => {
    const { files } = walk([cwd]);
    const lines = files.reduce((total, file) => total + fs.readFileSync(file.path, 'utf8').split('\n').length - 1, 0);
    const floor = { cwd, command: [process.execPath, '-e', FLOOR] };
    const scan = {
      cwd,
      command: [
        astGrep,
        'scan',
        '--no-ignore=parent',
        '--no-ignore=vcs',
        '--inline-rules',
        AST_GREP_RULE,
        '--json=stream',
      ],
    };
    return {
      input: `${name}: ${lines} lines, ${files.length} files, ${countSites(cwd)} sites`,
      ...measure({ floor, scan, ours: ours(cwd) }, cwd === tenfold ? 3 : 7),
    };
  });
  printTable(
    rows.map((row) => ({
      input: row.input,
      floor: cells(row.floor),
      'ast-grep': cells(row.scan),
      'rpit-migrate': cells(row.ours),
      '/ floor': ratio(row.ours, row.floor),
      '/ ast-grep': ratio(row.ours, row.scan),
      '/ first row': ratio(row.ours, rows[0]?.ours ?? row.ours),
    })),
  );
}

function besideEmptyNode(cwd: string, file: string, rounds: number): Record<'empty' | 'named', Measurement> {
  return measure({ empty: { cwd, command: [process.execPath, '-e', ''] }, named: ours(cwd, file) }, rounds);
}

/** Each file of the corpus with a site, and every twentieth without one, named alone. */
async function hook(): Promise<void> {
  const cwd = workspace();
  const withSites: string[] = [];
  const without: string[] = [];
  for (const file of walk([cwd])
    .files.map((found) => path.relative(cwd, found.path))
    .sort())
    ((await planMigration([file], { cwd })).siteCount > 0 ? withSites : without).push(file);
  const groups = { 'with sites': withSites, without: without.filter((_, index) => index % 20 === 0) };
  printTable(
    Object.entries(groups).map(([group, files]) => {
      const results = files
        .map((file) => besideEmptyNode(cwd, file, 5))
        .sort((a, b) => a.named.seconds / a.empty.seconds - b.named.seconds / b.empty.seconds);
      const at = (share: number): string => {
        const result = results[Math.round(share * (results.length - 1))];
        return result ? `${ratio(result.named, result.empty)} (${cells(result.named)})` : '';
      };
      return {
        files: `${files.length} ${group}`,
        median: at(0.5),
        '90th percentile': at(0.9),
        worst: at(1),
      };
    }),
  );
}

/** Files of extreme shapes at two sizes, to show that time and memory grow linearly. */
function shapes(): void {
  const repeat = (count: number, text: (index: number) => string): string =>
    Array.from({ length: count }, (_, index) => text(index)).join('');
  const site = (index: number): string =>
    `pub fn f${index}<T>(x: &T, é: impl Copy) -> impl Copy { 1 } `.replace('pub ', index % 2 ? '' : 'pub ');
  const generators: Record<string, (scale: number) => string> = {
    '2,000 sites': (scale) => repeat(2000 * scale, (index) => `${site(index)}\n`),
    '2,000 sites on one line': (scale) => repeat(2000 * scale, site),
    '2 MB of table, one site': (scale) =>
      `static T: &[u16] = &[\n${'0x1234, 0x5678, 0x9abc,\n'.repeat(87_500 * scale)}];\n${site(0)}`,
  };
  const rows = Object.entries(generators).map(([shape, generate]) => {
    const job = (scale: number): Job => {
      const cwd = path.join(BENCH, `shape-${scale}`);
      fs.mkdirSync(path.join(cwd, 'src'), { recursive: true });
      fs.writeFileSync(path.join(cwd, 'Cargo.toml'), '[package]\nname = "shape"\nedition = "2021"\n');
      fs.writeFileSync(path.join(cwd, 'src/lib.rs'), generate(scale));
      return ours(cwd);
    };
    const { small, large } = measure({ small: job(1), large: job(10) }, 3);
    return {
      'one file of': shape,
      'as named': cells(small),
      'ten times that': cells(large),
      ratio: ratio(large, small),
    };
  });
  printTable(rows);
}

function cargo(): void {
  const rows = CORPUS.filter(({ name }) => ['clap_builder', 'toml_edit', 'bevy_ecs'].includes(name)).map((crate) => {
    const original = download(crate);
    const cwd = copyTo(original, 'bench', 'fix');
    const target = path.join(BENCH, 'target');
    const restore = (): void => fs.cpSync(path.join(original, 'src'), path.join(cwd, 'src'), { recursive: true });
    const warm = {
      cwd,
      command: ['cargo', 'fix', '--edition', '--lib', '--allow-no-vcs', '--allow-dirty'],
      env: { CARGO_TARGET_DIR: target },
      prepare: restore,
    };
    const fromNothing = (): void => {
      restore();
      fs.rmSync(target, { recursive: true, force: true });
    };
    const { cold } = measure({ cold: { ...warm, prepare: fromNothing } }, 1);
    const again = measure({ warm, ours: { ...ours(cwd, '--write'), prepare: restore } }, 3);
    return {
      crate: crate.name,
      'cargo fix, cold': cells(cold),
      'cargo fix, warm': cells(again.warm),
      'rpit-migrate --write': cells(again.ours),
      'warm / ours': ratio(again.warm, again.ours),
    };
  });
  printTable(rows);
}

const chosen = process.argv.slice(2);
fs.mkdirSync(BENCH, { recursive: true });
console.log(`${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.version}`);
for (const [name, part] of Object.entries({ tree, hook, shapes, cargo }))
  if (chosen.length === 0 || chosen.includes(name)) await part();
