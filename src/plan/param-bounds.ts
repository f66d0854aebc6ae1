// Finds the outlives bounds on parameters that exist only to satisfy a `+ 'a` in the return type. `--tighten` drops
// both together, here `T: 'a` and `+ 'a`:
//
//     fn f<'a, T: 'a>(x: &'a u8, t: T) -> impl Sized + 'a
import type { RpitFunction } from '../scan/rpit-function.js';
import { type Bound, descendants, type Header, type Lifetime } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { CompilerFacts } from './compiler-facts.js';
import { lifetimeUsesOf } from './lints/lifetime-uses.js';
import { validSignature } from './read-function.js';

/**
 * A `T: 'a`, `'b: 'a` or `impl Trait + 'a` among a function's parameters. `subject` is the part that must outlive `'a`,
 * as text: `T`, `'b` or `impl`.
 */
export interface OutlivesPredicate {
  subject: string;
  bound: Lifetime;
}

/** The outlives bounds on a function's own parameters that name the same lifetime as one of the given `+ 'a` bounds. */
export function predicatesFor({ header, item }: RpitFunction, dropped: readonly Bound[]): OutlivesPredicate[] {
  const names = dropped.flatMap((bound) => (bound.kind === 'lifetime' ? [bound.name] : []));
  const inArguments = header.arguments
    .flatMap(({ type }) => descendants(type))
    .flatMap((type) => (type.kind === 'impl' ? [{ subject: type, bounds: type.bounds }] : []));
  return [...header.generics.predicates, ...inArguments].flatMap(({ subject, bounds }) =>
    bounds.flatMap((bound) =>
      bound.kind === 'lifetime' && names.includes(bound.name)
        ? [{ subject: subject.kind === 'impl' ? 'impl' : item.tokens.text.slice(subject.start, subject.end), bound }]
        : [],
    ),
  );
}

/**
 * The spans to delete in order to drop some bounds: the bounds themselves, and the `T` of each `T: 'a` left with none.
 */
export function spansOfDroppedBounds({ generics }: Header, dropped: readonly Bound[]): Span[] {
  const emptied = generics.predicates.filter(
    ({ bounds }) => bounds.length > 0 && bounds.every((bound) => dropped.includes(bound)),
  );
  return [...dropped, ...emptied.map(({ subject }) => subject)];
}

/**
 * The keys of the lifetime parameters that will be unused once every bound that can be dropped is gone. The patch
 * removes these parameters, so they need no `use<..>` bound to keep them from being captured.
 */
export function lifetimesToRemove(fn: RpitFunction, facts: CompilerFacts): Set<string> {
  if (fn.isInTrait) return new Set();
  const { signature } = validSignature(fn, facts);
  const droppable = signature.sites.flatMap(({ bounds }) =>
    bounds.filter(({ role }) => role !== 'trait').map(({ node }) => node),
  );
  const { own } = lifetimeUsesOf(fn, signature, [
    ...droppable,
    ...spansOfDroppedBounds(fn.header, facts.droppedParamBounds ?? []),
  ]);
  const unused = own.filter(({ isInSignature, isWrittenElsewhere }) => !isInSignature && !isWrittenElsewhere);
  return new Set(
    signature.regions.filter(({ start }) => unused.some(({ param }) => param.start === start)).map(({ key }) => key),
  );
}
