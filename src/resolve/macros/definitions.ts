import { groupBy, memoize, unique } from '../../support/collections.js';
import { outerAttributes } from '../../syntax/items/attributes.js';
import { type Import, importsOf } from '../../syntax/items/imports.js';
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

export function definitionsIn(files: readonly Scope[], name: string): MacroDefinition[] {
  return files.flatMap((file) => (definedIn(file.source).get(name) ?? []).map((item) => ({ item, file })));
}

const sharedModulesOf = memoize((module: Scope): Scope[] =>
  membersOf(module)
    .filter((item) => item.kind === 'mod' && outerAttributes(item).some(({ name }) => name === 'macro_use'))
    .flatMap((item) => scopesOf(module, item))
    .flatMap((child) => [child, ...sharedModulesOf(child)]),
);

/** The files whose macros a module sees without a path: those above it, and their `#[macro_use]` modules. */
const textualScopeOf = memoize((module: Scope): Scope[] =>
  unique([
    ...[module, ...sharedModulesOf(module)].map(fileOf),
    ...(module.parent ? textualScopeOf(moduleOf(module.parent)) : []),
  ]),
);

/** The definitions of a macro that a scope sees without any import, from its own file if there are any. */
export function nearbyDefinitions(scope: Scope, name: string): MacroDefinition[] {
  const own = definitionsIn([fileOf(scope)], name);
  return own.length > 0 ? own : definitionsIn(textualScopeOf(moduleOf(scope)), name);
}

/** The names, `$fragments` among them, under which a macro's body declares functions, and types that may have a lifetime. */
const declaredBy = memoize(({ tokens, keyword, last }: Item): Record<'type' | 'value', string[]> => {
  const declared: Record<'type' | 'value', string[]> = { type: [], value: [] };
  for (let at = keyword; at < last; at++) {
    const item = tokens.is(at, 'use') ? itemAt(tokens, at) : undefined;
    const imports = item?.kind === 'use' && item.keyword === at ? importsOf(item) : [];
    const isFromCrate = ({ path }: Import): boolean => !['std', 'core', 'alloc'].includes(path.names[0] ?? '');
    declared.type.push(...imports.filter(isFromCrate).flatMap(({ name }) => (/^\p{Lu}/u.test(name) ? [name] : [])));
    if (tokens.kind(at + 2) !== Kind.Less) continue;
    if (tokens.is(at, 'fn')) declared.value.push(tokens.name(at + 1));
    const isType = ['struct', 'enum', 'union', 'type', 'trait'].includes(tokens.word(at));
    if (isType && tokens.kind(at + 3) === Kind.Lifetime) declared.type.push(tokens.name(at + 1));
  }
  return declared;
});

/** The names that the macro calls of a scope may give to a type with a lifetime, or to a generic function. */
export const namesMadeIn = memoize((scope: Scope): Record<'type' | 'value', Set<string>> => {
  const made = { type: new Set<string>(), value: new Set<string>() };
  for (const call of membersOf(scope).filter(({ kind }) => kind === 'macro-call')) {
    for (const { item } of nearbyDefinitions(scope, call.name)) {
      for (const namespace of ['type', 'value'] as const) {
        const declared = declaredBy(item)[namespace];
        const passed = declared.some((name) => name.startsWith('$'))
          ? call.tokens.names(call.body ?? call.last, call.last)
          : [];
        for (const name of [...declared, ...passed]) made[namespace].add(name);
      }
    }
  }
  return made;
});
