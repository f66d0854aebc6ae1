import { resolvePath } from '../resolve/names.js';
import { pathEndingAt } from '../syntax/simple-path.js';
import { Kind } from '../syntax/tokens.js';
import type { PlacedFunction } from './callee.js';
import { followsDot, hasTurbofish, USE_FORMS } from './forms.js';
import { type Use, usesOf } from './function-uses.js';
import { filesInSight } from './sight.js';

function first(uses: Iterable<Use>, test: (use: Use) => boolean = () => true): Use | undefined {
  for (const use of uses) if (test(use)) return use;
  return undefined;
}

export function anyUse(fn: PlacedFunction): Use | undefined {
  return first(usesOf(fn, filesInSight(fn), USE_FORMS));
}

/** A use that is no call, or may be none. After a dot, a name without arguments is a field, whatever a macro makes of it. */
export function useAsValue(fn: PlacedFunction): Use | undefined {
  return first(
    usesOf(fn, filesInSight(fn), ['value', 'unresolved']),
    ({ source, token }) => !followsDot(source.tokens, token) || source.tokens.kind(token + 1) === Kind.OpenParen,
  );
}

/** A use that gives the function's own lifetimes, as `f::<'a>` does, or a macro that may. */
export function useWithLifetimes(fn: PlacedFunction): Use | undefined {
  const mayGiveLifetime = (use: Use): boolean => {
    const {
      source: { tokens },
      token,
    } = use;
    return hasTurbofish(use)
      ? tokens.kind(token + 3) === Kind.Lifetime || tokens.spelling(token + 3).startsWith('$')
      : use.form === 'unresolved';
  };
  return first(usesOf(fn, filesInSight(fn), ['turbofish', 'value', 'unresolved']), mayGiveLifetime);
}

/** Whether a path names a method's type in a way that fixes its lifetimes: as `Self`, by an alias, or with arguments. */
function fixesType({ source: { tokens }, token, place }: Use): boolean {
  if (tokens.kind(token - 1) !== Kind.PathSeparator) return false;
  const path = tokens.kind(token - 2) === Kind.Word ? pathEndingAt(tokens, token - 2) : undefined;
  return !path || resolvePath(place.scope, path).some((found) => found.kind !== 'item' || found.item.kind !== 'adt');
}

/** A call that gives the lifetimes of the method's impl. */
export function callThroughFixedType(fn: PlacedFunction): Use | undefined {
  return first(usesOf(fn, filesInSight(fn), ['through-type', 'turbofish']), fixesType);
}
