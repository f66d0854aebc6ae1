// Starts the bundle of main.ts from the bytecode that the build saved, as compiling it takes a good part of a short run.
// V8 ignores bytecode of another version and compiles as usual.
import type { Script } from 'node:vm';
import type * as cli from './main.js';

/** The build wraps the bundle in a function of this type. */
type Bundle = (module: { exports?: typeof cli }, require: (id: string) => unknown, url: string) => void;

/** These cost a short run more than they save, and the process would even wait for them to end. */
const SLOW_OPTIMISATIONS = ['wasm-tier-up', 'wasm-dynamic-tiering', 'turbo-inlining'];

// An `import` of a built-in module would load all that it offers lazily, such as the streams of node:fs.
const { readFileSync } = process.getBuiltinModule('node:fs');
const vm = process.getBuiltinModule('node:vm');

function load(id: string): unknown {
  return process.getBuiltinModule(id) ?? process.getBuiltinModule('node:module').createRequire(import.meta.url)(id);
}

/** Bytecode, ours and Node's own, is taken only under the flags that it was made with: V8's defaults. */
export function setOptimisations(isOn: boolean): void {
  const flags = SLOW_OPTIMISATIONS.map((name) => (isOn ? `--${name}` : `--no-${name}`));
  process.getBuiltinModule('node:v8').setFlagsFromString(flags.join(' '));
}

/** Returns the script, for the build to take its bytecode. */
export async function launch(argv: readonly string[]): Promise<Script> {
  const read = (name: string): Buffer => readFileSync(new URL(name, import.meta.url));
  const script = new vm.Script(read('main.js').toString('latin1'), {
    filename: 'main.js',
    cachedData: read('main.cache'),
  });
  const module: Parameters<Bundle>[0] = {};
  (script.runInThisContext() as Bundle)(module, load, import.meta.url);
  // The first use of standard output loads more of Node, which must come before the flags change.
  process.stdout.write('');
  setOptimisations(false);
  await module.exports?.main(argv);
  return script;
}
