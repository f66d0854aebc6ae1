// Searches for the uses of a function that are not plain calls. A plain call lets the compiler choose the lifetimes
// anew for its arguments, and the shortcuts of the capture rules rely on that.
import { resolvePath } from '../resolve/names.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './declared-function.js';
import { followsDot, isFollowedBy, isPrecededBy, qualifierBefore, turbofishAfter } from '../syntax/items/neighbours.js';
import { USE_FORMS } from './forms.js';
import { type FunctionUse, usesOf } from './function-uses.js';
import { filesThatCanUse } from './search-area.js';

function first(uses: Iterable<FunctionUse>, test: (use: FunctionUse) => boolean = () => true): FunctionUse | undefined {
  for (const use of uses) if (test(use)) return use;
  return undefined;
}

export function anyUse(fn: DeclaredFunction): FunctionUse | undefined {
  return first(usesOf(fn, filesThatCanUse(fn), USE_FORMS));
}

/**
 * A use of the function as a value, or by a macro that may do that. `x.name` without arguments is a field, even in a
 * macro.
 */
export function useAsValue(fn: DeclaredFunction): FunctionUse | undefined {
  return first(
    usesOf(fn, filesThatCanUse(fn), ['value', 'unresolved']),
    ({ source, token }) => !followsDot(source.tokens, token) || isFollowedBy(source.tokens, token, Kind.OpenParen),
  );
}

/** A use that specifies the function's lifetime arguments, as `f::<'a>` does, or a use in a macro that may add them. */
export function useWithLifetimes(fn: DeclaredFunction): FunctionUse | undefined {
  const mayGiveLifetime = (use: FunctionUse): boolean => {
    const {
      source: { tokens },
      token,
    } = use;
    const turbofish = turbofishAfter(tokens, token);
    if (!turbofish) return use.form === 'unresolved';
    return tokens.kind(turbofish.first) === Kind.Lifetime || tokens.spelling(turbofish.first).startsWith('$');
  };
  return first(usesOf(fn, filesThatCanUse(fn), ['turbofish', 'value', 'unresolved']), mayGiveLifetime);
}

/**
 * Whether a method's path determines the lifetimes of its type. `Self::f`, `Alias::f` and `Doc::<'a>::f` do; `Doc::f`
 * does not.
 */
function pinsTypeLifetimes({ source: { tokens }, token, enclosure }: FunctionUse): boolean {
  if (!isPrecededBy(tokens, token, Kind.PathSeparator)) return false;
  const type = qualifierBefore(token);
  const path = tokens.kind(type) === Kind.Word ? pathEndingAt(tokens, type) : undefined;
  return (
    !path || resolvePath(enclosure.scope, path).some((found) => found.kind !== 'item' || found.item.kind !== 'adt')
  );
}

/** A call whose path determines the lifetime parameters of the method's impl. */
export function callThroughFixedType(fn: DeclaredFunction): FunctionUse | undefined {
  return first(usesOf(fn, filesThatCanUse(fn), ['through-type', 'turbofish']), pinsTypeLifetimes);
}
