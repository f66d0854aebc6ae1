import { describe } from '../captures/describe.js';
import { isInMacroDefinition } from '../resolve/enclosure.js';
import type { Region } from '../resolve/types.js';
import { isWarned, levelFinder } from '../scan/lint-levels.js';
import { findCandidates } from '../syntax/signature/candidates.js';
import { Kind, type Span, type Tokens } from '../syntax/lex/tokens.js';
import { isCallableDownstream } from '../uses/exports.js';
import { useWithLifetimes } from '../uses/plain-calls.js';
import type { PlanContext } from './context.js';
import { spansOfDroppedBounds } from './param-bounds.js';
import { changesMade, type FunctionPatch } from './function-patch.js';
import { type LifetimeUses, lifetimeUsesOf, type NamedLifetime, overlookedByClippy } from './lifetime-uses.js';

const elidableNamesLevel = levelFinder('clippy::elidable_lifetime_names', 'clippy::pedantic');
const singleUseLevel = levelFinder('single_use_lifetimes');

/** The names that go with a patch's dropped bounds, and why a bound must stay if one that has to go cannot. */
export interface ElisionPlan {
  elided: NamedLifetime[];
  objection?: string | undefined;
}

/** The lifetimes that the rules of elision can supply. */
function elidableIn({ own, inputCount }: LifetimeUses): NamedLifetime[] {
  return own.filter(
    ({ inputs, output, isWrittenElsewhere }) =>
      !isWrittenElsewhere && inputs.length === 1 && (output.length === 0 || inputCount === 1),
  );
}

/** The lifetimes of `clippy::needless_lifetimes`, which speaks only if each of them is written as `&'a` alone. */
function needlessIn(tokens: Tokens, uses: LifetimeUses): NamedLifetime[] {
  const elidable = elidableIn(uses);
  const isReference = (at: number): boolean => tokens.kind(at - 1) === Kind.Ampersand;
  return !uses.isBeyondClippy && elidable.every(({ inputs, output }) => [...inputs, ...output].every(isReference))
    ? elidable
    : [];
}

function newlyNeedless(tokens: Tokens, before: LifetimeUses, after: LifetimeUses): NamedLifetime[] {
  const known = needlessIn(tokens, before).map(({ param }) => param);
  return needlessIn(tokens, after).filter(({ param }) => !known.includes(param));
}

/** The lifetimes that clippy would newly call needless once some spans are gone, when it overlooks a use of a lifetime. */
function misjudgedByClippy({ fn, signature }: FunctionPatch, gone: readonly Span[]): NamedLifetime[] {
  const overlooked = overlookedByClippy(fn);
  if (overlooked.length === 0) return [];
  const before = lifetimeUsesOf(fn, signature, overlooked);
  const after = lifetimeUsesOf(fn, signature, [...overlooked, ...gone]);
  return newlyNeedless(fn.item.tokens, before, after);
}

/** A lifetime that no argument has is one that a turbofish can give, and that an impl must share with its trait. */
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
  return isNoticed ? `\`${param.name}\` would be unused, and removing it could break code that gives it` : undefined;
}

/** An impl's header is not ours to tidy, so its lifetime must keep a use that no patch can drop. */
function objectionFromImpl({ fn }: FunctionPatch, dropped: readonly Region[], isStrict: boolean): string | undefined {
  const {
    container,
    item: { tokens },
  } = fn;
  const isInResult = (at: number): boolean =>
    findCandidates(tokens).some(({ marks: [first = 0], end }) => first < at && at < end);
  const isStranded = ({ owner, name, start }: Region): boolean => {
    if (owner !== 'impl' || name === undefined || container?.kind !== 'impl') return false;
    const own = tokens.name(tokens.at(start));
    const uses: number[] = [];
    for (let at = container.keyword; at < container.last && uses.length < 3; at++)
      if (tokens.name(at) === own && !isInResult(at)) uses.push(at);
    // The first is its declaration.
    return uses.length === 2 && (isStrict || tokens.kind((uses[1] ?? 0) - 1) === Kind.Ampersand);
  };
  const stranded = dropped.find(isStranded);
  return stranded && `the impl would be left with a needless name, ${describe(stranded)}`;
}

/**
 * Finds the lifetimes whose names a lint would call needless once a patch's bounds are gone: clippy's default lints,
 * and the stricter ones where the crate has them on. With `isEager`, every name that those bounds alone kept.
 */
export function planElision(patch: FunctionPatch, context: PlanContext, isEager: boolean): ElisionPlan {
  const { fn, signature } = patch;
  const { item, enclosure } = fn;
  const changes = changesMade(patch);
  const listed = changes.flatMap(({ useBound }) => useBound ?? []);
  const bounds = changes.flatMap(({ drop }) => drop);
  const dropped = bounds
    .flatMap(({ mentions }) => mentions)
    .filter((region) => region.name !== undefined && !listed.includes(region));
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
  const elidable = elidableIn(after).filter((lifetime) => !among(listed)(lifetime));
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
  // The result cannot elide the lifetime of `self: &'a Alias`, nor of an argument beside a type that hides a second one.
  const isDoubtful = ({ param, inputs: [input = 0], output }: NamedLifetime): boolean =>
    output.length > 0 && (signature.elided?.start !== param.start || (hasUnknownArgument && !isInReceiver(input)));
  const doubtful = wanted.find(isDoubtful);
  const conditional = fn.header.arguments.filter(({ isConditional }) => isConditional).map(({ type }) => type);
  const isUnderCfg = ({ param }: NamedLifetime): boolean =>
    conditional.some(({ start, end }) => item.tokens.names(item.tokens.at(start), item.tokens.at(end)).has(param.name));
  const varying = after.own.filter(isTouched).find(isUnderCfg);
  const misjudged = misjudgedByClippy(patch, gone).find(
    (lifetime) => !among(listed)(lifetime) && !wanted.some(({ param }) => param === lifetime.param),
  );
  const isLikeIterator =
    item.name === 'next' &&
    !fn.isInTrait &&
    item.visibility === 'public' &&
    wanted.length + unused.length === after.own.length;
  const objection =
    (isLikeIterator && after.own.length > 0
      ? 'with no lifetime of its own, clippy would take it for `Iterator::next`'
      : undefined) ??
    (varying && `\`${varying.param.name}\` might be needless where an argument under \`cfg\` is absent`) ??
    (misjudged && `clippy would call \`${misjudged.param.name}\` needless, as it overlooks the bound of a \`dyn\``) ??
    (doubtful && `\`${doubtful.param.name}\` might be a needless name, and might not be elidable`) ??
    unused
      .map((lifetime) => objectionToRemoval(patch, lifetime, isEager || (context.options.allowBreaking ?? false)))
      .find(Boolean) ??
    objectionFromImpl(patch, dropped, isStrict);
  return { elided: [...wanted, ...unused], objection };
}
