import { resolvePath } from '../resolve/names.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './callee.js';
import { followsDot, hasTurbofish, USE_FORMS } from './forms.js';
import { type Use, usesOf } from './function-uses.js';
import { filesThatCanUse } from './search-area.js';

function first(uses: Iterable<Use>, test: (use: Use) => boolean = () => true): Use | undefined {
  for (const use of uses) if (test(use)) return use;
  return undefined;
}

export function anyUse(fn: DeclaredFunction): Use | undefined {
  return first(usesOf(fn, filesThatCanUse(fn), USE_FORMS));
}

/** A use that is no call, or may be none. After a dot, a name without arguments is a field, whatever a macro makes of it. */
export function useAsValue(fn: DeclaredFunction): Use | undefined {
  return first(
    usesOf(fn, filesThatCanUse(fn), ['value', 'unresolved']),
    ({ source, token }) => !followsDot(source.tokens, token) || source.tokens.kind(token + 1) === Kind.OpenParen,
  );
}

/** A use that gives the function's own lifetimes, as `f::<'a>` does, or a macro that may. */
export function useWithLifetimes(fn: DeclaredFunction): Use | undefined {
  const mayGiveLifetime = (use: Use): boolean => {
    const {
      source: { tokens },
      token,
    } = use;
    return hasTurbofish(use)
      ? tokens.kind(token + 3) === Kind.Lifetime || tokens.spelling(token + 3).startsWith('$')
      : use.form === 'unresolved';
  };
  return first(usesOf(fn, filesThatCanUse(fn), ['turbofish', 'value', 'unresolved']), mayGiveLifetime);
}

/** Whether a path names a method's type in a way that fixes its lifetimes: as `Self`, by an alias, or with arguments. */
function fixesType({ source: { tokens }, token, enclosure }: Use): boolean {
  if (tokens.kind(token - 1) !== Kind.PathSeparator) return false;
  const path = tokens.kind(token - 2) === Kind.Word ? pathEndingAt(tokens, token - 2) : undefined;
  return (
    !path || resolvePath(enclosure.scope, path).some((found) => found.kind !== 'item' || found.item.kind !== 'adt')
  );
}

/** A call that gives the lifetimes of the method's impl. */
export function callThroughFixedType(fn: DeclaredFunction): Use | undefined {
  return first(usesOf(fn, filesThatCanUse(fn), ['through-type', 'turbofish']), fixesType);
}
