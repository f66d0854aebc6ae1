import { firstFound, unique } from '../../support/collections.js';
import { macroCallsIn } from '../../syntax/items/macro-rules.js';
import type { Item } from '../../syntax/items/outline.js';
import { pathEndingAt } from '../../syntax/items/simple-path.js';
import { moduleTreeOf } from '../module-tree.js';
import { declaredIn, externCrateItemsOf, resolvePath } from '../names.js';
import { type Crate, moduleOf, type Scope } from '../scope.js';
import { definitionsIn, type MacroDefinition, nearbyDefinitions } from './definitions.js';

/**
 * The standard library's macros that take ordinary expressions. Their input can be read as if the macro were not there.
 */
const EXPRESSION_MACROS =
  /^(vec|dbg|matches|thread_local|format(_args)?|e?print(ln)?|write(ln)?|panic|todo|unreachable|unimplemented|(debug_)?assert(_eq|_ne)?)$/;

/** The other crates that a macro may come from: by its path, by an import, or by `#[macro_use] extern crate`. */
function providersOf(scope: Scope, token: number): Crate[] {
  const { tokens } = scope.source;
  const written = pathEndingAt(tokens, token)?.names ?? [];
  const imports = declaredIn(moduleOf(scope));
  const paths =
    written.length > 1
      ? [written]
      : [...(imports.get(tokens.name(token)) ?? []), ...(imports.get('*') ?? [])].flatMap(({ scoped }) =>
          scoped ? [scoped.import.path.names] : [],
        );
  return [...paths.map((names) => names.slice(0, 1)), ...externCrateItemsOf(scope.crate).map(({ name }) => [name])]
    .flatMap((names) => resolvePath(scope, { isGlobal: false, names }))
    .flatMap((found) => (found.kind === 'module' && found.scope.crate !== scope.crate ? [found.scope.crate] : []));
}

/** Every `macro_rules!` definition that a macro call may refer to. `token` is the macro's name in the call. */
export function definitionsOf(scope: Scope, token: number): MacroDefinition[] {
  const name = scope.source.tokens.name(token);
  return firstFound([
    (): MacroDefinition[] => nearbyDefinitions(scope, name),
    (): MacroDefinition[] => definitionsIn(moduleTreeOf(scope.crate).files, name),
    (): MacroDefinition[] =>
      unique(providersOf(scope, token)).flatMap((crate) => definitionsIn(moduleTreeOf(crate).files, name)),
  ]);
}

/**
 * Whether a macro is one of the standard library's that use their arguments as ordinary expressions, such as `vec!`.
 */
export function isExpressionMacro(name: string): boolean {
  return EXPRESSION_MACROS.test(name);
}

/** The definitions of the macros that an item calls, and of those that they call. */
export function macrosUsedBy(scope: Scope, item: Item): Item[] {
  const reached = new Map([[item, scope]]);
  for (const [{ tokens, keyword, last }, from] of reached) {
    const calls = new Map(macroCallsIn(tokens, keyword, last).map((call) => [tokens.name(call), call]));
    for (const [name, call] of calls) {
      for (const definition of isExpressionMacro(name) ? [] : definitionsOf(from, call))
        reached.set(definition.item, definition.file);
    }
  }
  return [...reached.keys()].slice(1);
}
