import { groupBy, memoize, unique } from '../../support/collections.js';
import { outerAttributes } from '../../syntax/items/attributes.js';
import { type Import, importsOf } from '../../syntax/items/imports.js';
import { firstGenericParameter, nameAfter } from '../../syntax/items/neighbours.js';
import { type Item, itemAt } from '../../syntax/items/outline.js';
import type { Source } from '../../syntax/source.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { membersOf } from '../members.js';
import { scopesOf } from '../module-scopes.js';
import { fileOf } from '../enclosure.js';
import { moduleOf, type Scope } from '../scope.js';

export interface MacroDefinition {
  item: Item;
  file: Scope;
}

const definedIn = memoize((source: Source): Map<string, Item[]> => {
  const keywords = source.code.includes('macro_rules') ? source.tokens.occurrences('macro_rules') : [];
  const items = keywords
    .flatMap((token) => itemAt(source.tokens, token) ?? [])
    .filter(({ kind }) => kind === 'macro-rules');
  return groupBy(items, ({ name }) => name);
});

const definitionsByName = memoize((files: readonly Scope[]): Map<string, MacroDefinition[]> => {
  const definitions = files.flatMap((file) =>
    [...definedIn(file.source).values()].flat().map((item) => ({ item, file })),
  );
  return groupBy(definitions, ({ item }) => item.name);
});

/**
 * The `macro_rules!` definitions named `name` in `files`. The index is cached for each array, so pass the same array
 * each time.
 */
export function definitionsIn(files: readonly Scope[], name: string): MacroDefinition[] {
  return definitionsByName(files).get(name) ?? [];
}

const macroUseModulesOf = memoize((module: Scope): Scope[] =>
  membersOf(module)
    .filter((item) => item.kind === 'mod' && outerAttributes(item).some(({ name }) => name === 'macro_use'))
    .flatMap((item) => scopesOf(module, item))
    .flatMap((child) => [child, ...macroUseModulesOf(child)]),
);

/**
 * The files whose macros a module can call without a path or an import. There is one entry for the module and one for
 * each of its ancestors, holding that module's own file and the files of its `#[macro_use]` modules.
 */
const textualScopeOf = memoize((module: Scope): Scope[][] => [
  unique([module, ...macroUseModulesOf(module)].map(fileOf)),
  ...(module.parent ? textualScopeOf(moduleOf(module.parent)) : []),
]);

/**
 * The definitions of a macro that a scope sees without an import. A definition in the scope's own file hides all
 * others.
 */
export function nearbyDefinitions(scope: Scope, name: string): MacroDefinition[] {
  const file = fileOf(scope);
  const own = definedIn(file.source).get(name);
  if (own) return own.map((item) => ({ item, file }));
  const visible = textualScopeOf(moduleOf(scope)).flatMap((files) => definitionsIn(files, name));
  return [...new Map(visible.map((definition) => [definition.item, definition])).values()];
}

/**
 * The names that a macro's body may declare: generic functions under `value`, and under `type` the types that have a
 * lifetime parameter or are imported from outside the standard library. A name may be a `$fragment`.
 */
const declaredBy = memoize(({ tokens, keyword, last }: Item): Record<'type' | 'value', string[]> => {
  const declared: Record<'type' | 'value', string[]> = { type: [], value: [] };
  for (let at = keyword; at < last; at++) {
    const item = tokens.is(at, 'use') ? itemAt(tokens, at) : undefined;
    const imports = item?.kind === 'use' && item.keyword === at ? importsOf(item) : [];
    const isFromCrate = ({ path }: Import): boolean => !['std', 'core', 'alloc'].includes(path.names[0] ?? '');
    declared.type.push(...imports.filter(isFromCrate).flatMap(({ name }) => (/^\p{Lu}/u.test(name) ? [name] : [])));
    const parameter = firstGenericParameter(tokens, at);
    if (parameter === undefined) continue;
    if (tokens.is(at, 'fn')) declared.value.push(nameAfter(tokens, at));
    const isType = ['struct', 'enum', 'union', 'type', 'trait'].includes(tokens.word(at));
    if (isType && tokens.kind(parameter) === Kind.Lifetime) declared.type.push(nameAfter(tokens, at));
  }
  return declared;
});

/**
 * The names of the generic functions, and of the types with a lifetime parameter, that the macro calls in a scope may
 * declare. If a macro takes the name from its input, as in `struct $name<'a>`, every name in that input is included.
 */
export const namesDeclaredByMacros = memoize((scope: Scope): Record<'type' | 'value', Set<string>> => {
  const names = { type: new Set<string>(), value: new Set<string>() };
  for (const call of membersOf(scope).filter(({ kind }) => kind === 'macro-call')) {
    for (const { item } of nearbyDefinitions(scope, call.name)) {
      for (const namespace of ['type', 'value'] as const) {
        const declared = declaredBy(item)[namespace];
        const passed = declared.some((name) => name.startsWith('$'))
          ? call.tokens.names(call.body ?? call.last, call.last)
          : [];
        for (const name of [...declared, ...passed]) names[namespace].add(name);
      }
    }
  }
  return names;
});
