// Starts the bundle of main.ts from the bytecode that the build saved, as compiling it takes a good part of a short run.
// V8 ignores bytecode of another version and compiles as usual. This file is built as CommonJS, which starts faster.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type * as cli from './main.js';

/** The build wraps the bundle in a function of this type. */
type Bundle = (module: { exports?: typeof cli }, require: (id: string) => unknown, url: string) => void;

/** These cost a short run more than they save, and the process would even wait for them to end. */
const SLOW_OPTIMISATIONS = ['wasm-tier-up', 'wasm-dynamic-tiering', 'turbo-inlining'];

/** Bytecode, ours and Node's own, is taken only under the flags that it was made with: V8's defaults. */
export function setOptimisations(isOn: boolean): void {
  const flags = SLOW_OPTIMISATIONS.map((name) => (isOn ? `--${name}` : `--no-${name}`));
  setFlagsFromString(flags.join(' '));
}

/** Returns the script, for the build to take its bytecode. */
export async function launch(argv: readonly string[]): Promise<Script> {
  const read = (name: string): Buffer => readFileSync(path.join(__dirname, name));
  const script = new Script(read('main.js').toString('latin1'), {
    filename: 'main.js',
    cachedData: read('main.cache'),
  });
  const module: Parameters<Bundle>[0] = {};
  (script.runInThisContext() as Bundle)(module, require, pathToFileURL(__filename).href);
  setOptimisations(false);
  await module.exports?.main(argv);
  return script;
}
