import { isTrait } from '../resolve/definitions.js';
import { isExpressionMacro } from '../resolve/macros/lookup.js';
import { membersOf } from '../resolve/members.js';
import { opensScope, scopesOf } from '../resolve/module-scopes.js';
import { declaredIn, type Definition, isVisible, resolveImport, type ScopedImport } from '../resolve/names.js';
import { isWithin, type Scope } from '../resolve/scope.js';
import { cached, memoize } from '../support/collections.js';
import { gatesIn } from '../syntax/cfg/gates.js';
import type { Import } from '../syntax/items/imports.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { type Item, itemsIn } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { Span, Tokens } from '../syntax/lex/tokens.js';
import { firstTokenIn, followsDot } from '../syntax/items/neighbours.js';

/** The code that a cleanup is about to remove. */
export interface PendingRemovals {
  /** Whether a trait or an import is removed, so that globs no longer import it. */
  has(declaration: Item | Import): boolean;
  /** Whether the text at this offset is removed. */
  covers(source: Source, offset: number): boolean;
}

/** The names that a glob imports. A method of an imported trait is also listed as `.name`. */
interface GlobImportedNames {
  names: Set<string>;
  /** False if it may import more, for example items that a macro declares. */
  isComplete: boolean;
}

function spelledAt(tokens: Tokens, at: number): string {
  return (followsDot(tokens, at) ? '.' : '') + tokens.name(at);
}

/**
 * Whether a token starts a call of a macro whose expansion may use imported names. Standard macros such as `vec!` do
 * not.
 */
function isOpaqueMacroCall(tokens: Tokens, at: number): boolean {
  return isMacroCall(tokens, at) && !isExpressionMacro(tokens.name(at));
}

const gatesOf = memoize(gatesIn);

/** Whether a token is under a `cfg` that the glob is not under, so that some build has the glob without it. */
function isDisabledWithout(glob: Item, tokens: Tokens, at: number): boolean {
  const holds = ({ start, end }: Span, token: number): boolean =>
    start <= tokens.start(token) && tokens.start(token) < end;
  return gatesOf(tokens).some(({ span }) => holds(span, at) && !(tokens === glob.tokens && holds(span, glob.keyword)));
}

/** Tells whether a glob import is still used after a cleanup. If it is not, rustc would warn about it. */
export class GlobUsageChecker {
  /** The contents of each module as seen from inside it, and as seen from outside. */
  private readonly contents = [new Map<Scope, GlobImportedNames>(), new Map<Scope, GlobImportedNames>()] as const;

  constructor(private readonly removals: PendingRemovals) {}

  isUsed(scoped: ScopedImport): 'yes' | 'no' | 'maybe' {
    const { scope } = scoped;
    const { item } = scoped.import;
    const answers = resolveImport(scoped, 'type').map((target) => {
      if (target.kind !== 'module') return 'yes';
      const store = this.contents[isWithin(scope, target.scope) ? 0 : 1];
      const { names, isComplete } = cached(store, target.scope, () => this.contentsOf(target.scope, scope));
      if (item.visibility !== 'private') return names.size > 0 ? 'yes' : isComplete ? 'no' : 'maybe';
      const isImported = (tokens: Tokens, at: number): boolean => names.has(spelledAt(tokens, at));
      if (this.mentionsAny(scope, item, isImported, 'every build')) return 'yes';
      if (this.mentionsAny(scope, item, isImported)) return 'maybe';
      return isComplete && !(names.size > 0 && this.mentionsAny(scope, item, isOpaqueMacroCall)) ? 'no' : 'maybe';
    });
    return answers.includes('yes') ? 'yes' : answers.includes('maybe') ? 'maybe' : 'no';
  }

  private contentsOf(start: Scope, viewer: Scope): GlobImportedNames {
    let isComplete = true;
    const { removals } = this;
    const isOpaque = (found: Definition): boolean =>
      found.kind === 'unknown' || (found.kind === 'std' && isTrait(found));
    const names = new Set<string>();
    const modules = new Set([start]);
    for (const module of modules) {
      if (membersOf(module).some((item) => item.kind === 'macro-call')) isComplete = false;
      for (const { item, scoped } of [...declaredIn(module).values()].flat()) {
        const declaration = scoped?.import ?? item;
        if (!isVisible(item.visibility, module, viewer) || removals.has(declaration)) continue;
        const definitions = scoped ? resolveImport(scoped, 'type') : [];
        if (definitions.some(isOpaque)) isComplete = false;
        // Calling a trait's method uses the trait's import, although the code never names the trait. So list the
        // methods too.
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

  /** Whether a token in a scope or its submodules passes the test. The glob itself and removed code do not count. */
  private mentionsAny(
    scope: Scope,
    glob: Item,
    test: (tokens: Tokens, at: number) => boolean,
    builds: 'some build' | 'every build' = 'some build',
  ): boolean {
    const { source, group } = scope;
    const { tokens } = source;
    const isInGlob = (at: number): boolean => tokens === glob.tokens && at >= glob.first && at <= glob.last;
    const counts = (at: number): boolean => builds === 'some build' || !isDisabledWithout(glob, tokens, at);
    const isMention = (at: number): boolean =>
      test(tokens, at) && !isInGlob(at) && !this.removals.covers(source, tokens.start(at)) && counts(at);
    const children = membersOf(scope).flatMap((item) =>
      opensScope(item) && (item.tokens !== tokens || counts(item.keyword)) ? scopesOf(scope, item) : [],
    );
    return (
      tokens.some(firstTokenIn(group), tokens.closer(group), isMention) ||
      children.some((child) => this.mentionsAny(child, glob, test, builds))
    );
  }
}
