import type { RpitFunction } from '../scan/rpit-function.js';
import { type Bound, descendants, type Header, type Lifetime } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { CompilerFacts } from './compiler-facts.js';
import { lifetimeUsesOf } from './lifetime-uses.js';
import { validSignature } from './read-function.js';

/** A `T: 'a`, `'b: 'a` or `impl .. + 'a` among a function's parameters, with its subject as rustc would show it. */
export interface OutlivesPredicate {
  subject: string;
  bound: Lifetime;
}

/** The outlives bounds on a function's own parameters that name the lifetime of one of some bounds. */
export function predicatesFor({ header, item }: RpitFunction, released: readonly Bound[]): OutlivesPredicate[] {
  const names = released.flatMap((bound) => (bound.kind === 'lifetime' ? [bound.name] : []));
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

/** The text that goes with some freed bounds: they themselves, and the subject of a predicate that has no other. */
export function spansOfDroppedBounds({ generics }: Header, freed: readonly Bound[]): Span[] {
  const emptied = generics.predicates.filter(
    ({ bounds }) => bounds.length > 0 && bounds.every((bound) => freed.includes(bound)),
  );
  return [...freed, ...emptied.map(({ subject }) => subject)];
}

/** The keys of the lifetimes that nothing but droppable bounds would write. A list need not be kept to leave them out. */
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
