// Bundles the command line and the API into dist/, with the two .wasm files and the licences of all that is bundled.
// The package then has no dependencies to install, and a run has few files to load.
import { build } from 'esbuild';
import fs from 'node:fs';
import path from 'node:path';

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

fs.rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { index: 'src/index.ts', main: 'src/cli/main.ts' },
  outdir: 'dist/lib',
  bundle: true,
  // Each dynamic import becomes a file of its own, which only the runs that need it load.
  splitting: true,
  minifyWhitespace: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  metafile: true,
});
// The Markdown parser is loaded on demand from synchronous code, so it must be a CommonJS bundle of its own.
const markdown = await build({
  entryPoints: ['src/syntax/doctests/markdown-parser.ts'],
  outfile: 'dist/markdown-parser.cjs',
  bundle: true,
  minify: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  metafile: true,
});
for (const file of WASM_FILES) fs.writeFileSync(path.join('dist', path.basename(file)), fs.readFileSync(file));
const bundled = [...Object.keys({ ...metafile.inputs, ...markdown.metafile.inputs }), ...WASM_FILES].flatMap(
  (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
);
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', [...new Set(bundled)].sort().map(noticeOf).join('\n'));
