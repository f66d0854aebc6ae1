// Many generated functions as one crate, so that a start of the compiler or the tool is shared between them.
import { PRELUDE } from './prelude.js';

/** The text of each function's module, by its number. */
export type Modules = ReadonlyMap<number, string>;

/** A position in one of the modules. */
export interface ModuleOffset {
  id: number;
  offset: number;
}

/** The module number for positions outside every module, which are in the prelude. */
export const PRELUDE_ID = -1;
const HEAD = `#![allow(dead_code)]\n#[allow(warnings)] pub mod prelude {\n${PRELUDE}\n}\n`;

export function sourceOf(modules: Modules): string {
  return HEAD + [...modules.values()].join('');
}

export function modulesIn(source: string): Modules {
  const parts = source.split(/^(?=(?:pub )?mod m\d+ )/m).slice(1);
  return new Map(parts.map((text) => [Number(/\d+/.exec(text)?.[0]), text]));
}

/** Turns an offset in `sourceOf(modules)` into a module and an offset there. The text is ASCII, so bytes and characters agree. */
export function locator(modules: Modules): (offset: number) => ModuleOffset {
  let end = HEAD.length;
  const starts = [...modules].map(([id, text]) => ({ id, start: (end += text.length) - text.length }));
  return (offset) => {
    const { id, start } = starts.findLast((one) => one.start <= offset) ?? { id: PRELUDE_ID, start: 0 };
    return { id, offset: offset - start };
  };
}

export function mapModules(modules: Modules, edit: (text: string, id: number) => string): Modules {
  return new Map([...modules].map(([id, text]) => [id, edit(text, id)]));
}

export function filterModules(modules: Modules, keep: (text: string, id: number) => boolean): Modules {
  return new Map([...modules].filter(([id, text]) => keep(text, id)));
}

/** The modules that differ from before. Modules do not depend on each other, so the rest need not be checked again. */
export function changedIn(after: Modules, before: Modules): Modules {
  return filterModules(after, (text, id) => text !== before.get(id));
}

export function lineAt(modules: Modules, { id, offset }: ModuleOffset): string {
  const text = modules.get(id) ?? '';
  return text.slice(text.lastIndexOf('\n', offset - 1) + 1, text.indexOf('\n', offset));
}

export function isCaller(line: string): boolean {
  return line.includes('fn caller_');
}

/** Replaces the callers by spaces, so that no offset changes. */
export function withoutCallers(modules: Modules): Modules {
  return mapModules(modules, (text) =>
    text.replace(/.+/g, (line) => (isCaller(line) ? ' '.repeat(line.length) : line)),
  );
}
