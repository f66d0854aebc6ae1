// Starts the bundle of main.ts from the bytecode that the build saved, as compiling it takes a good part of a short run.
// V8 ignores bytecode of another version and compiles as usual.
import type { Script } from 'node:vm';
import type * as cli from './main.js';

/** The build wraps the bundle in a function of this type. */
type Bundle = (module: { exports?: typeof cli }, require: (id: string) => unknown, url: string) => void;

// An `import` of a built-in module would load all that it offers lazily, such as the streams of node:fs.
const { readFileSync } = process.getBuiltinModule('node:fs');
const vm = process.getBuiltinModule('node:vm');

function load(id: string): unknown {
  return process.getBuiltinModule(id) ?? process.getBuiltinModule('node:module').createRequire(import.meta.url)(id);
}

/** Returns the script, for the build to take its bytecode. */
export async function launch(argv: readonly string[]): Promise<Script> {
  const read = (name: string): Buffer => readFileSync(new URL(name, import.meta.url));
  const script = new vm.Script(read('main.js').toString(), { filename: 'main.js', cachedData: read('main.cache') });
  const module: Parameters<Bundle>[0] = {};
  (script.runInThisContext() as Bundle)(module, load, import.meta.url);
  await module.exports?.main(argv);
  return script;
}
