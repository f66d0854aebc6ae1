import { isTrait } from '../resolve/definitions.js';
import { declaredIn, type Definition, isVisible, resolveImport, type ScopedImport } from '../resolve/names.js';
import { isInclude, isWithin, membersOf, type Scope, scopesOf } from '../resolve/scope.js';
import type { Import } from '../syntax/imports.js';
import type { Item } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { cached } from '../workspace/collections.js';

/** What a clean-up is taking away. */
export interface Going {
  /** Traits and imports that no longer count as something that a glob brings. */
  has(declaration: Item | Import): boolean;
  covers(source: Source, offset: number): boolean;
}

/** Tells whether globs are still needed for something else that they bring. It errs towards yes. */
export class GlobUse {
  /** By module, for viewers inside it and for those outside. */
  private readonly brought = [
    new Map<Scope, Set<string> | undefined>(),
    new Map<Scope, Set<string> | undefined>(),
  ] as const;

  constructor(private readonly going: Going) {}

  isUsed(scoped: ScopedImport): boolean {
    const {
      scope,
      import: { item },
    } = scoped;
    return resolveImport(scoped, 'type').some((target) => {
      if (target.kind !== 'module') return true;
      const store = this.brought[isWithin(scope, target.scope) ? 0 : 1];
      const names = cached(store, target.scope, () => this.namesBrought(target.scope, scope));
      return !names || (item.visibility === 'private' ? this.mentionsAny(scope, names, item) : names.size > 0);
    });
  }

  /** The names that a glob of `start` brings `viewer`; undefined if one may be used without being written, as a trait is. */
  private namesBrought(start: Scope, viewer: Scope): Set<string> | undefined {
    const { going } = this;
    const mayBeTrait = (found: Definition): boolean =>
      found.kind === 'unknown' || (isTrait(found) && !(found.kind === 'item' && going.has(found.item)));
    const names = new Set<string>();
    const modules = new Set([start]);
    for (const module of modules) {
      if (membersOf(module).some(({ item }) => item.kind === 'macro-call')) return undefined;
      for (const { item, scoped } of [...declaredIn(module).values()].flat()) {
        const declaration = scoped?.import ?? item;
        if (!isVisible(item.visibility, module, viewer) || going.has(declaration)) continue;
        const definitions = scoped ? resolveImport(scoped, 'type') : [];
        if (item.kind === 'trait' || definitions.some(mayBeTrait)) return undefined;
        if (declaration.name !== '*') names.add(declaration.name);
        for (const found of declaration.name === '*' ? definitions : []) {
          if (found.kind !== 'module') return undefined;
          modules.add(found.scope);
        }
      }
    }
    return names;
  }

  /** Whether a scope, or a module below it, writes one of the names outside the glob itself and the dropped bounds. */
  private mentionsAny(scope: Scope, names: ReadonlySet<string>, glob: Item): boolean {
    const { source, group } = scope;
    const { tokens } = source;
    const isInGlob = (at: number): boolean => tokens === glob.tokens && at >= glob.first && at <= glob.last;
    const isMention = (at: number): boolean =>
      names.has(tokens.name(at)) && !isInGlob(at) && !this.going.covers(source, tokens.start(at));
    const children = membersOf(scope).flatMap(({ item }) =>
      item.kind === 'mod' || isInclude(item) ? scopesOf(scope, item) : [],
    );
    return (
      tokens.some(group + 1, tokens.closer(group), isMention) ||
      children.some((child) => this.mentionsAny(child, names, glob))
    );
  }
}
