// Bundles the command line and the API into dist/, with the two .wasm files and the licences of all that is bundled.
// The package then has no dependencies to install, and a run has few files to load.
import { build, type BuildOptions } from 'esbuild';
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { caseSources } from './lib/case-files.js';

const WASM_FILES = [
  'node_modules/tree-sitter-rust/tree-sitter-rust.wasm',
  'node_modules/web-tree-sitter/web-tree-sitter.wasm',
];

function noticeOf(directory: string): string {
  const { name, version } = JSON.parse(fs.readFileSync(path.join(directory, 'package.json'), 'utf8')) as {
    name: string;
    version: string;
  };
  const licence = fs.readdirSync(directory).find((file) => /^licen[cs]e/i.test(file));
  if (licence === undefined) throw new Error(`${name} has no licence file`);
  return `== ${name} ${version} ==\n\n${fs.readFileSync(path.join(directory, licence), 'utf8').trim()}\n`;
}

/** Runs the bundle once on a sample of everything, and saves the bytecode of the functions that this compiled. */
function saveBytecode(): void {
  const sample = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-build-'));
  fs.cpSync('fixtures/demo', sample, { recursive: true });
  fs.mkdirSync(path.join(sample, 'examples'));
  caseSources().forEach((source, index) => fs.writeFileSync(path.join(sample, `examples/e${index}.rs`), source));
  const program = `const { launch, setOptimisations } = (await import('./dist/lib/launch.cjs')).default;
    const script = await launch(['--check', process.argv[1]]);
    setOptimisations(true);
    process.getBuiltinModule('fs').writeFileSync('dist/lib/main.cache', script.createCachedData());
    process.exitCode = 0;`;
  fs.writeFileSync('dist/lib/main.cache', '');
  execFileSync(process.execPath, ['--input-type=module', '--eval', program, sample], { stdio: 'pipe' });
  fs.rmSync(sample, { recursive: true });
}

fs.rmSync('dist', { recursive: true, force: true });
const common = { outdir: 'dist/lib', bundle: true, platform: 'node', target: 'node20.19', metafile: true } as const;
await build({ ...common, format: 'esm', entryPoints: ['src/index.ts'] });
// The command line is made of scripts: Node 20 starts them faster than modules, and caches bytecode only for them.
const script: BuildOptions = {
  ...common,
  format: 'cjs',
  minifyWhitespace: true,
  supported: { 'dynamic-import': false },
  alias: { 'web-tree-sitter': './node_modules/web-tree-sitter/web-tree-sitter.cjs' },
  define: { 'import.meta.url': 'bundleUrl', __dirname: '"."' },
};
await build({ ...script, entryPoints: ['src/cli/launch.ts'], outExtension: { '.js': '.cjs' }, define: {} });
const help = await build({
  ...script,
  entryPoints: ['src/cli/help.ts'],
  outExtension: { '.js': '.cjs' },
  banner: { js: 'const bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
});
const main = await build({
  ...script,
  entryPoints: ['src/cli/main.ts'],
  plugins: [
    {
      name: 'help',
      setup: (plugin) => plugin.onResolve({ filter: /\/help\.js$/ }, () => ({ path: './help.cjs', external: true })),
    },
  ],
  banner: { js: '(function (module, require, bundleUrl) { "use strict";' },
  footer: { js: '})' },
});
for (const file of WASM_FILES) fs.writeFileSync(path.join('dist', path.basename(file)), fs.readFileSync(file));
const bundled = [...[main, help].flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {})), ...WASM_FILES].flatMap(
  (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
);
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', [...new Set(bundled)].sort().map(noticeOf).join('\n'));
if (!isAscii(fs.readFileSync('dist/lib/main.js'))) throw new Error('launch.ts reads the bundle as ASCII');
saveBytecode();
