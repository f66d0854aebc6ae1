// Installs the committed project as users do, outside the checkout, and runs it: from `npm pack`, from a git URL, and
// as both hooks of the real `pre-commit` program (`pip install pre-commit`). Usage: npm run try-install
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PROJECT, run, succeed } from './lib/shell.js';

const MAX_INSTALLED_BYTES = 10e6;
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-install-'));
const gitUrl = `git+${pathToFileURL(PROJECT).href}`;

/** A new directory that holds the demo crate. */
function project(name: string): string {
  const directory = path.join(scratch, name);
  fs.cpSync(path.join(PROJECT, 'fixtures/demo'), directory, { recursive: true });
  return directory;
}

function tryPackage(name: string, spec: string): void {
  const directory = project(name);
  fs.writeFileSync(path.join(directory, 'package.json'), '{ "private": true }');
  succeed(directory, ['npm', 'install', spec]);
  assert.match(succeed(directory, ['npx', 'rpit-migrate', '.']).stdout, /^\+.*impl Display \+ use<> \{$/m);
  const api =
    "import { migrateSource } from 'rpit-migrate'; console.log((await migrateSource('fn f(_: &u8) -> impl Sized {}')).output)";
  assert.match(succeed(directory, [process.execPath, '--input-type=module', '-e', api]).stdout, /use<>/);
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
  console.log(`${name}: runs; ${(bytes / 1e6).toFixed(1)} MB installed`);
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
  console.log('hooks: the check stops a commit, the other mends it, and then both pass');
}

try {
  const clone = path.join(scratch, 'clone');
  succeed(scratch, ['git', 'clone', PROJECT, clone]);
  succeed(clone, ['npm', 'ci']);
  tryPackage(
    'packed',
    path.join(clone, succeed(clone, ['npm', 'pack', '--silent']).stdout.trim().split('\n').at(-1) ?? ''),
  );
  tryPackage('git', gitUrl);
  tryHooks();
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
