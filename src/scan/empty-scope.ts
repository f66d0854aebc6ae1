import { definitionsOf, macrosUsedBy } from '../resolve/macros/lookup.js';
import { isEnclosedAfter, type EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import type { Item } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import { holdsNoLifetime } from './macro-contents.js';

function mayOpenImpl({ tokens, keyword, last }: Item): boolean {
  return tokens.some(keyword, last, (at) => tokens.is(at, 'impl') || tokens.is(at, 'trait'));
}

/** Whether a macro may place a function from its input inside an `impl` or `trait` that declares a lifetime. */
function mayAddLifetime(scope: Scope, name: number, fn: Item): boolean {
  const definitions = definitionsOf(scope, name);
  if (definitions.length > 0)
    return definitions.some(({ item, file }) => [item, ...macrosUsedBy(file, item)].some(mayOpenImpl));
  // We cannot see the macro's definition, so assume that it declares a lifetime only if the call passes one before the
  // function.
  const { tokens } = fn;
  return tokens.some(name, fn.first, (at) => tokens.kind(at) === Kind.Lifetime && tokens.group(at) === name + 2);
}

/**
 * Whether we can be sure, without parsing a function, that no lifetime is in scope for it. Its `impl Trait` then
 * captures the same on every edition.
 */
export function hasNoLifetimeInScope(enclosure: EnclosingContext, fn: Item): boolean {
  const { tokens, keyword } = fn;
  const { scope, container, macros } = enclosure;
  if (container?.kind === 'macro-rules') return false;
  const afterGenerics = tokens.kind(keyword + 2) === Kind.Less ? tokens.closingAngle(keyword + 2) + 1 : keyword + 2;
  const headers = [
    { first: keyword + 2, end: tokens.next(afterGenerics) },
    ...(container ? [{ first: container.keyword + 1, end: container.body ?? container.last }] : []),
  ];
  const hasBinder = tokens.some(afterGenerics, fn.body ?? fn.last, (at) => tokens.is(at, 'for'));
  return (
    tokens.kind(afterGenerics) === Kind.OpenParen &&
    !hasBinder &&
    headers.every((header) => holdsNoLifetime(scope, header)) &&
    !macros.some(
      (frame) =>
        frame.kind === 'call' && !isEnclosedAfter(enclosure, frame.name) && mayAddLifetime(frame.scope, frame.name, fn),
    )
  );
}
