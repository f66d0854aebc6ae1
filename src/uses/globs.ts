import { isTrait } from '../resolve/definitions.js';
import { isExpressionMacro } from '../resolve/macros/lookup.js';
import { membersOf } from '../resolve/members.js';
import { opensScope, scopesOf } from '../resolve/module-scopes.js';
import { declaredIn, type Definition, isVisible, resolveImport, type ScopedImport } from '../resolve/names.js';
import { isWithin, type Scope } from '../resolve/scope.js';
import { cached } from '../support/collections.js';
import type { Import } from '../syntax/items/imports.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { type Item, itemsIn } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { Tokens } from '../syntax/lex/tokens.js';
import { followsDot } from './forms.js';

/** What a clean-up is taking away. */
export interface PendingRemovals {
  /** Traits and imports that no longer count as something that a glob brings. */
  has(declaration: Item | Import): boolean;
  covers(source: Source, offset: number): boolean;
}

/** The names that a glob brings; methods start with a dot. */
interface Brought {
  names: Set<string>;
  isComplete: boolean;
}

function spelledAt(tokens: Tokens, at: number): string {
  return (followsDot(tokens, at) ? '.' : '') + tokens.name(at);
}

/** A macro's body takes names from where it is called. */
function mayTakeNames(tokens: Tokens, at: number): boolean {
  return isMacroCall(tokens, at) && !isExpressionMacro(tokens.name(at));
}

/** Tells whether globs are still needed for something else that they bring. */
export class GlobUse {
  /** By module, for viewers inside it and for those outside. */
  private readonly brought = [new Map<Scope, Brought>(), new Map<Scope, Brought>()] as const;

  constructor(private readonly going: PendingRemovals) {}

  isUsed(scoped: ScopedImport): 'yes' | 'no' | 'maybe' {
    const { scope } = scoped;
    const { item } = scoped.import;
    const answers = resolveImport(scoped, 'type').map((target) => {
      if (target.kind !== 'module') return 'yes';
      const store = this.brought[isWithin(scope, target.scope) ? 0 : 1];
      const { names, isComplete } = cached(store, target.scope, () => this.namesBrought(target.scope, scope));
      if (item.visibility !== 'private') return names.size > 0 ? 'yes' : isComplete ? 'no' : 'maybe';
      if (this.mentionsAny(scope, item, (tokens, at) => names.has(spelledAt(tokens, at)))) return 'yes';
      return isComplete && !(names.size > 0 && this.mentionsAny(scope, item, mayTakeNames)) ? 'no' : 'maybe';
    });
    return answers.includes('yes') ? 'yes' : answers.includes('maybe') ? 'maybe' : 'no';
  }

  private namesBrought(start: Scope, viewer: Scope): Brought {
    let isComplete = true;
    const { going } = this;
    const isOpaque = (found: Definition): boolean =>
      found.kind === 'unknown' || (found.kind === 'std' && isTrait(found));
    const names = new Set<string>();
    const modules = new Set([start]);
    for (const module of modules) {
      if (membersOf(module).some((item) => item.kind === 'macro-call')) isComplete = false;
      for (const { item, scoped } of [...declaredIn(module).values()].flat()) {
        const declaration = scoped?.import ?? item;
        if (!isVisible(item.visibility, module, viewer) || going.has(declaration)) continue;
        const definitions = scoped ? resolveImport(scoped, 'type') : [];
        if (definitions.some(isOpaque)) isComplete = false;
        // A trait is used through its methods, without being named.
        for (const one of [item, ...definitions.flatMap((found) => (found.kind === 'item' ? [found.item] : []))]) {
          const members = one.kind === 'trait' ? itemsIn(one.tokens, one.body ?? one.last) : [];
          if (members.some(({ kind }) => kind === 'macro-call')) isComplete = false;
          for (const { name } of members) names.add(name).add(`.${name}`);
        }
        if (declaration.name !== '*') names.add(declaration.name);
        for (const found of declaration.name === '*' ? definitions : []) {
          if (found.kind === 'module') modules.add(found.scope);
          else isComplete = false;
        }
      }
    }
    return { names, isComplete };
  }

  /** Whether a scope, or a module below it, has such a token outside the glob itself and the dropped bounds. */
  private mentionsAny(scope: Scope, glob: Item, test: (tokens: Tokens, at: number) => boolean): boolean {
    const { source, group } = scope;
    const { tokens } = source;
    const isInGlob = (at: number): boolean => tokens === glob.tokens && at >= glob.first && at <= glob.last;
    const isMention = (at: number): boolean =>
      test(tokens, at) && !isInGlob(at) && !this.going.covers(source, tokens.start(at));
    const children = membersOf(scope).flatMap((item) => (opensScope(item) ? scopesOf(scope, item) : []));
    return (
      tokens.some(group + 1, tokens.closer(group), isMention) ||
      children.some((child) => this.mentionsAny(child, glob, test))
    );
  }
}
