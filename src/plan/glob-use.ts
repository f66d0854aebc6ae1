import { isTrait } from '../resolve/definitions.js';
import { declaredIn, type Definition, isVisible, resolveImport, type ScopedImport } from '../resolve/names.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { tokensNamed } from '../resolve/references.js';
import { isWithin, membersOf, type Scope } from '../resolve/scope.js';
import type { Import } from '../syntax/imports.js';
import type { Item } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';

/** What a clean-up is taking away. */
export interface Going {
  /** Traits and imports that no longer count as something that a glob brings. */
  has(declaration: Item | Import): boolean;
  covers(source: Source, offset: number): boolean;
}

/** The names that a glob of `module` brings `viewer`; undefined if one may be used without being written, as a trait is. */
function namesBrought(module: Scope, viewer: Scope, going: Going, seen: Set<Scope>): string[] | undefined {
  if (seen.has(module) || module === viewer) return [];
  seen.add(module);
  if (membersOf(module).some(({ item }) => item.kind === 'macro-call')) return undefined;
  const mayBeTrait = (found: Definition): boolean =>
    found.kind === 'unknown' || (isTrait(found) && !(found.kind === 'item' && going.has(found.item)));
  const names: string[] = [];
  for (const [name, declarations] of declaredIn(module)) {
    for (const { item, scoped } of declarations) {
      if (!isVisible(item.visibility, module, viewer) || going.has(scoped?.import ?? item)) continue;
      const definitions = scoped ? resolveImport(scoped, 'type') : [];
      if (item.kind === 'trait' || definitions.some(mayBeTrait)) return undefined;
      const inner =
        name === '*'
          ? definitions.map((found) =>
              found.kind === 'module' ? namesBrought(found.scope, viewer, going, seen) : undefined,
            )
          : [[name]];
      if (inner.includes(undefined)) return undefined;
      names.push(...inner.flatMap((list) => list ?? []));
    }
  }
  return names;
}

/** Whether a glob may still be needed for something else that it brings. It errs towards yes. */
export function isGlobUsed(scoped: ScopedImport, going: Going): boolean {
  const {
    scope,
    import: { item },
  } = scoped;
  const files = moduleTreeOf(scope.crate).files.filter((file) => isWithin(file, scope) && file !== scope);
  const isMentioned = (name: string): boolean =>
    [scope, ...files].some(({ source, group }) => {
      const isInside = (token: number): boolean =>
        token > group &&
        token < source.tokens.closer(group) &&
        (source !== scope.source || token < item.first || token > item.last);
      return tokensNamed(source, name).some(
        (token) => isInside(token) && !going.covers(source, source.tokens.start(token)),
      );
    });
  return resolveImport(scoped, 'type').some((target) => {
    const names = target.kind === 'module' ? namesBrought(target.scope, scope, going, new Set()) : undefined;
    return !names || (item.visibility === 'private' ? names.some(isMentioned) : names.length > 0);
  });
}
