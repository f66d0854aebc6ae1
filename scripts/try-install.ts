// Installs the committed project as users do, outside the checkout, and runs it: from `npm pack` (also on the
// oldest Node that it allows and the newest LTS), on Windows under Wine, from a git URL, and as both hooks of the
// real `pre-commit` program. It needs cargo, Wine (`apt-get install wine`) and pre-commit (`pip install pre-commit`).
// Usage: npm run try-install
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../package.json' with { type: 'json' };
import { PROJECT, run, succeed } from './lib/shell.js';
import { tryWindows } from './try-install/windows.js';

const MAX_INSTALLED_BYTES = 10e6;
const PATCHED_LINE = /^\+.*impl Display \+ use<> \{$/m;
const API_CALL =
  "import { migrateSource } from 'rpit-migrate'; console.log((await migrateSource('fn f(_: &u8) -> impl Sized {}')).output)";
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-install-'));
const gitUrl = `git+${pathToFileURL(PROJECT).href}`;

/** A new directory that holds the demo crate. */
function project(name: string): string {
  const directory = path.join(scratch, name);
  fs.cpSync(path.join(PROJECT, 'fixtures/demo'), directory, { recursive: true });
  return directory;
}

function tryPackage(name: string, spec: string): string {
  const directory = project(name);
  fs.writeFileSync(path.join(directory, 'package.json'), '{ "private": true }');
  succeed(directory, ['npm', 'install', spec]);
  assert.match(succeed(directory, ['npx', 'rpit-migrate', '.']).stdout, PATCHED_LINE);
  // `npm exec` puts the package's commands on the PATH, where cargo looks for its subcommands.
  assert.match(succeed(directory, ['npm', 'exec', '--call', 'cargo rpit-migrate .']).stdout, PATCHED_LINE);
  assert.match(succeed(directory, [process.execPath, '--input-type=module', '-e', API_CALL]).stdout, /use<>/);
  assert.doesNotMatch(fs.readFileSync(path.join(directory, 'package-lock.json'), 'utf8'), /hasInstallScript/);
  const modules = path.join(directory, 'node_modules');
  assert.match(
    fs.readFileSync(path.join(modules, 'rpit-migrate/dist/THIRD-PARTY-LICENSES.txt'), 'utf8'),
    /== tree-sitter-rust /,
  );
  const bytes = fs
    .readdirSync(modules, { recursive: true, encoding: 'utf8' })
    .reduce((total, file) => total + fs.lstatSync(path.join(modules, file)).size, 0);
  assert.ok(bytes < MAX_INSTALLED_BYTES, `${bytes} bytes installed`);
  console.log(`${name}: runs, also through cargo; ${(bytes / 1e6).toFixed(1)} MB installed`);
  return directory;
}

const OLDEST_NODE = manifest.engines.node.replace(/^>=(\d+\.\d+)$/, '$1.0');
const NODE_PACKAGE = `node-${process.platform}-${process.arch}`;

function installNode(version: string): string {
  const prefix = path.join(scratch, `node-${version}`);
  succeed(scratch, ['npm', 'install', '--prefix', prefix, `${NODE_PACKAGE}@${version}`]);
  return path.join(prefix, 'node_modules', NODE_PACKAGE, 'bin/node');
}

/** Only a binary itself knows whether it is a long-term release, so the newest of each major version is asked. */
function installNewestLts(): string {
  const versions = JSON.parse(succeed(scratch, ['npm', 'view', '--json', NODE_PACKAGE, 'versions']).stdout) as string[];
  const ascending = versions.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  for (const version of [...new Map(ascending.map((one) => [parseInt(one), one])).values()].reverse()) {
    const node = installNode(version);
    if (succeed(scratch, [node, '--print', 'process.release.lts ?? ""']).stdout.trim()) return node;
  }
  throw new Error(`${NODE_PACKAGE} has no long-term release`);
}

function tryOtherNodes(directory: string): void {
  for (const node of [installNode(OLDEST_NODE), installNewestLts()]) {
    // The second run starts from whatever the first one cached.
    for (let round = 0; round < 2; round++)
      assert.match(succeed(directory, [node, 'node_modules/rpit-migrate/bin/rpit-migrate.js']).stdout, PATCHED_LINE);
    assert.match(succeed(directory, [node, '--input-type=module', '-e', API_CALL]).stdout, /use<>/);
    console.log(`Node ${succeed(scratch, [node, '--version']).stdout.trim()}: runs`);
  }
}

function tryHooks(): void {
  const directory = project('hooks');
  const env = { PRE_COMMIT_HOME: path.join(scratch, 'pre-commit') };
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  const revision = succeed(PROJECT, ['git', 'rev-parse', 'HEAD']).stdout.trim();
  const commitWith = (id: string): { status: number | null; output: string } => {
    fs.writeFileSync(
      path.join(directory, '.pre-commit-config.yaml'),
      JSON.stringify({ repos: [{ repo: PROJECT, rev: revision, hooks: [{ id }] }] }),
    );
    succeed(directory, [...git, 'add', '.']);
    const { status, stdout, stderr } = run(directory, [...git, 'commit', '--allow-empty', '-m', id], env);
    return { status, output: stdout + stderr };
  };
  const source = (): string => fs.readFileSync(path.join(directory, 'src/lib.rs'), 'utf8');
  succeed(directory, [...git, 'init']);
  succeed(directory, ['pre-commit', 'install'], env);

  assert.match(commitWith('rpit-migrate-check').output, /Failed[^]*warning\[overcapture\]/);
  assert.doesNotMatch(source(), /use</);
  assert.match(commitWith('rpit-migrate').output, /files were modified by this hook/);
  assert.match(source(), /use<>/);
  assert.match(commitWith('rpit-migrate-check').output, /Passed/);
  assert.equal(commitWith('rpit-migrate').status, 0);
  console.log('hooks: the check stops a commit, the other fixes the code, and then both pass');
}

try {
  const clone = path.join(scratch, 'clone');
  succeed(scratch, ['git', 'clone', PROJECT, clone]);
  succeed(clone, ['npm', 'ci']);
  const packed = tryPackage(
    'packed',
    path.join(clone, succeed(clone, ['npm', 'pack', '--silent']).stdout.trim().split('\n').at(-1) ?? ''),
  );
  tryOtherNodes(packed);
  tryWindows(
    path.join(scratch, 'windows'),
    path.join(packed, 'node_modules/rpit-migrate/bin/rpit-migrate.js'),
    OLDEST_NODE,
  );
  tryPackage('git', gitUrl);
  tryHooks();
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
