// Dropping a bound can leave a lifetime with a name that it no longer needs, which clippy would warn about:
//
//     fn bytes<'a>(s: &'a str) -> impl Iterator + 'a // before
//     fn bytes(s: &str) -> impl Iterator             // after: `'a` is elided with the bound
//
// This file finds such names. Where one cannot safely be elided, the bound is kept instead.
import { describe } from '../../captures/describe.js';
import { isInMacroDefinition } from '../../resolve/enclosure.js';
import type { Region } from '../../resolve/types.js';
import { isWarned, levelFinder } from '../../scan/lint-levels.js';
import { isReferenceLifetime } from '../../syntax/items/edit-points.js';
import { findCandidates } from '../../syntax/signature/candidates.js';
import type { Span, Tokens } from '../../syntax/lex/tokens.js';
import { isCallableDownstream } from '../../uses/exports.js';
import { useWithLifetimes } from '../../uses/plain-calls.js';
import type { PlanContext } from '../context.js';
import { spansOfDroppedBounds } from '../param-bounds.js';
import { changesMade, type FunctionPatch } from '../function-patch.js';
import { type LifetimeUses, lifetimeUsesOf, type NamedLifetime, overlookedByClippy } from './lifetime-uses.js';

const elidableNamesLevel = levelFinder('clippy::elidable_lifetime_names', 'clippy::pedantic');
const singleUseLevel = levelFinder('single_use_lifetimes');

/** The lifetimes whose names are to be elided. If `objection` is set, it says why the bounds must be kept instead. */
export interface ElisionPlan {
  elided: NamedLifetime[];
  objection?: string | undefined;
}

/** The named lifetimes that could be elided without changing the signature's meaning. */
function elidableIn({ own, inputCount }: LifetimeUses): NamedLifetime[] {
  return own.filter(
    ({ inputs, output, isWrittenElsewhere }) =>
      !isWrittenElsewhere && inputs.length === 1 && (output.length === 0 || inputCount === 1),
  );
}

/**
 * The lifetimes that `clippy::needless_lifetimes` reports. The lint fires only if every lifetime that could be elided
 * is written on references alone: `&'a T`, but never `Foo<'a>`.
 */
function needlessIn(tokens: Tokens, uses: LifetimeUses): NamedLifetime[] {
  const elidable = elidableIn(uses);
  const isReference = (at: number): boolean => isReferenceLifetime(tokens, at);
  return !uses.isIgnoredByClippy && elidable.every(({ inputs, output }) => [...inputs, ...output].every(isReference))
    ? elidable
    : [];
}

function newlyNeedless(tokens: Tokens, before: LifetimeUses, after: LifetimeUses): NamedLifetime[] {
  const known = needlessIn(tokens, before).map(({ param }) => param);
  return needlessIn(tokens, after).filter(({ param }) => !known.includes(param));
}

/**
 * The lifetimes that clippy would wrongly call needless once the `gone` spans are deleted, because it overlooks their
 * use in a `dyn Trait + 'a`.
 */
function misjudgedByClippy({ fn, signature }: FunctionPatch, gone: readonly Span[]): NamedLifetime[] {
  const overlooked = overlookedByClippy(fn);
  if (overlooked.length === 0) return [];
  const before = lifetimeUsesOf(fn, signature, overlooked);
  const after = lifetimeUsesOf(fn, signature, [...overlooked, ...gone]);
  return newlyNeedless(fn.item.tokens, before, after);
}

/**
 * Why an unused lifetime parameter cannot be removed. A caller may pass it in a turbofish, and a trait's method must
 * declare the same parameters as its implementations.
 */
function objectionToRemoval(
  { fn }: FunctionPatch,
  { param, isWrittenElsewhere }: NamedLifetime,
  ignoresOtherCrates: boolean,
): string | undefined {
  const isNoticed =
    isWrittenElsewhere ||
    fn.isInTrait ||
    isInMacroDefinition(fn.enclosure) ||
    (!ignoresOtherCrates && isCallableDownstream(fn.enclosure.scope, fn.item, fn.container)) ||
    useWithLifetimes(fn) !== undefined;
  return isNoticed ? `\`${param.name}\` would be unused, and removing it could break code that names it` : undefined;
}

/**
 * Returns a reason to keep the bounds if dropping them would leave a lifetime of the impl with a name that it does not
 * need. A lint would report that name, and we never elide names in an impl's header.
 */
function objectionFromImpl({ fn }: FunctionPatch, dropped: readonly Region[], isStrict: boolean): string | undefined {
  const {
    container,
    item: { tokens },
  } = fn;
  const isInResult = (at: number): boolean =>
    findCandidates(tokens).some(({ marks: [first = 0], end }) => first < at && at < end);
  const becomesNeedless = ({ owner, name, start }: Region): boolean => {
    if (owner !== 'impl' || name === undefined || container?.kind !== 'impl') return false;
    const own = tokens.name(tokens.at(start));
    const uses: number[] = [];
    for (let at = container.keyword; at < container.last && uses.length < 3; at++)
      if (tokens.name(at) === own && !isInResult(at)) uses.push(at);
    // Two tokens mean the lifetime's declaration and a single use.
    return uses.length === 2 && (isStrict || isReferenceLifetime(tokens, uses[1] ?? 0));
  };
  const needless = dropped.find(becomesNeedless);
  return needless && `the impl would be left with a lifetime that needs no name, ${describe(needless)}`;
}

/**
 * Finds the lifetimes whose names a lint would call needless once a patch's bounds are dropped. It follows clippy's
 * default lints, and the stricter ones if the crate enables them.
 *
 * @param isEager for `--tighten`: also elide the names that no lint would report, and remove an unused lifetime
 *   parameter even from an exported function
 */
export function planElision(patch: FunctionPatch, context: PlanContext, isEager: boolean): ElisionPlan {
  const { fn, signature } = patch;
  const { item, enclosure } = fn;
  const changes = changesMade(patch);
  const inUseBounds = changes.flatMap(({ useBound }) => useBound ?? []);
  const bounds = changes.flatMap(({ drop }) => drop);
  const dropped = bounds
    .flatMap(({ mentions }) => mentions)
    .filter((region) => region.name !== undefined && !inUseBounds.includes(region));
  if (dropped.length + patch.droppedParamBounds.length === 0) return { elided: [] };

  const isStrict = isWarned(elidableNamesLevel(enclosure, item)) || isWarned(singleUseLevel(enclosure, item));
  const before = lifetimeUsesOf(fn, signature, []);
  const gone = [...bounds.map(({ node }) => node), ...spansOfDroppedBounds(fn.header, patch.droppedParamBounds)];
  const after = lifetimeUsesOf(fn, signature, gone);
  const among =
    (regions: readonly Region[]) =>
    ({ param }: NamedLifetime): boolean =>
      regions.some(({ start }) => start === param.start);
  const wasBounded = ({ param }: NamedLifetime): boolean =>
    patch.droppedParamBounds.length > 0 && before.own.some((one) => one.param === param && one.isWrittenElsewhere);
  const isTouched = (lifetime: NamedLifetime): boolean => among(dropped)(lifetime) || wasBounded(lifetime);
  const elidable = elidableIn(after).filter((lifetime) => !among(inUseBounds)(lifetime));
  const needless = newlyNeedless(item.tokens, before, after);
  const wanted = elidable.filter(
    (lifetime) => needless.includes(lifetime) || ((isEager || isStrict) && isTouched(lifetime)),
  );
  const unused = after.own.filter((lifetime) => !lifetime.isInSignature && isTouched(lifetime));

  const receiver = fn.header.arguments.find(({ name }) => name === 'self')?.type;
  const isInReceiver = (token: number): boolean => receiver !== undefined && item.tokens.start(token) < receiver.end;
  const hasUnknownArgument = [...signature.unknownTypes.values()].some(
    ({ node }) => node.start < (fn.header.type?.start ?? 0),
  );
  // Eliding a lifetime in the return type is safe only if the elision rules would pick that same lifetime. They do not
  // for `self: &'a Alias`, and may not if an argument of unknown type hides a second lifetime.
  const isDoubtful = ({ param, inputs: [input = 0], output }: NamedLifetime): boolean =>
    output.length > 0 && (signature.elided?.start !== param.start || (hasUnknownArgument && !isInReceiver(input)));
  const doubtful = wanted.find(isDoubtful);
  const conditional = fn.header.arguments.filter(({ isConditional }) => isConditional).map(({ type }) => type);
  const isUnderCfg = ({ param }: NamedLifetime): boolean =>
    conditional.some(({ start, end }) => item.tokens.names(item.tokens.at(start), item.tokens.at(end)).has(param.name));
  const varying = after.own.filter(isTouched).find(isUnderCfg);
  const misjudged = misjudgedByClippy(patch, gone).find(
    (lifetime) => !among(inUseBounds)(lifetime) && !wanted.some(({ param }) => param === lifetime.param),
  );
  const isLikeIterator =
    item.name === 'next' &&
    !fn.isInTrait &&
    item.visibility === 'public' &&
    wanted.length + unused.length === after.own.length;
  const objection =
    (isLikeIterator && after.own.length > 0
      ? 'without its lifetime parameter, clippy would mistake the method for `Iterator::next`'
      : undefined) ??
    (varying && `\`${varying.param.name}\` might be needless where an argument under \`cfg\` is absent`) ??
    (misjudged && `clippy would call \`${misjudged.param.name}\` needless, as it overlooks the bound of a \`dyn\``) ??
    (doubtful && `\`${doubtful.param.name}\` would be reported as needless, but eliding it might not compile`) ??
    unused
      .map((lifetime) => objectionToRemoval(patch, lifetime, isEager || (context.options.allowBreaking ?? false)))
      .find(Boolean) ??
    objectionFromImpl(patch, dropped, isStrict);
  return { elided: [...wanted, ...unused], objection };
}
