// A program of its own, which `cargo fix` runs in place of rustc. `cargo fix` applies every suggestion that it is
// shown, to whichever file it names, so this decides what it is shown.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import process from 'node:process';
import { type FixScope, OVERCAPTURE_LINT, type RustcDiagnostic } from './messages.js';

const [scopeFile = '', rustc = '', ...args] = process.argv.slice(2);
const { edition, files } = JSON.parse(fs.readFileSync(scopeFile, 'utf8')) as FixScope;
const editable = new Set(files);

function editionCompiled(): string {
  // Cargo moves a very long command line into a file.
  const all = args.flatMap((arg) => (arg.startsWith('@') ? fs.readFileSync(arg.slice(1), 'utf8').split('\n') : [arg]));
  return /\n--edition[=\n](\d+)/.exec(all.join('\n'))?.[1] ?? '2015';
}

function editsOnlyOurFiles({ spans, children }: RustcDiagnostic): boolean {
  const isOurs = (file: string): boolean => fs.existsSync(file) && editable.has(fs.realpathSync.native(file));
  return (
    spans.every((span) => span.suggested_replacement === null || isOurs(span.file_name)) &&
    children.every(editsOnlyOurFiles)
  );
}

const isThisStep = editionCompiled() === String(edition);

function filtered(line: string): string[] {
  if (!line.startsWith('{"$message_type":"diagnostic"')) return [line];
  const diagnostic = JSON.parse(line) as RustcDiagnostic;
  // Captures are for our rules, which honour opt-outs and do not break a turbofish.
  if (diagnostic.level === 'warning' && (!isThisStep || diagnostic.code?.code === OVERCAPTURE_LINT)) return [];
  return [JSON.stringify({ ...diagnostic, children: diagnostic.children.filter(editsOnlyOurFiles) })];
}

const { status, stderr, error } = spawnSync(rustc, args, {
  stdio: ['inherit', 'inherit', 'pipe'],
  // Node does not hand on the descriptors of cargo's job server, and rustc would warn of that.
  env: { ...process.env, CARGO_MAKEFLAGS: undefined, MAKEFLAGS: undefined, MFLAGS: undefined },
  encoding: 'utf8',
  maxBuffer: Infinity,
});
process.stderr.write(error ? `${error.message}\n` : stderr.split('\n').flatMap(filtered).join('\n'));
process.exitCode = status ?? 1;
