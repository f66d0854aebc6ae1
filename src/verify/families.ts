import { versionsWithoutUseBounds } from '../plan/rust-version.js';
import { lazy, memoize } from '../support/collections.js';
import { optOutOf } from '../scan/opt-out.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { descendants } from '../syntax/signature/ast.js';
import { implementationsOf, isImplementableDownstream } from '../uses/implementations.js';
import { RELEASES } from '../workspace/manifest/rust-version.js';
import { Holdings } from './holdings.js';

/** Functions whose captures change together: one alone, or a trait's method with all of its impls. */
export interface Family {
  members: RpitFunction[];
  holdings: Holdings;
  /** Why `--tighten` is not for it, where that is known before any build. */
  objection: string | undefined;
  /** It is the method of another crate's trait, about which nothing can be done or needs saying. */
  isForeign: boolean;
}

function objectionToTrait(
  method: RpitFunction,
  implementations: readonly (RpitFunction | undefined)[],
  options: SourceOptions,
): string | undefined {
  const { container, enclosure, header } = method;
  const [version] = versionsWithoutUseBounds(method, options);
  if (version !== undefined) return `\`use<..>\` in a trait needs Rust 1.${RELEASES.useBoundInTrait}, and ${version}`;
  if (container && !options.allowBreaking && isImplementableDownstream(container, enclosure.scope))
    return 'other crates may implement its trait; add --allow-breaking';
  if (!implementations.every((fn) => fn?.scanned.edition === 2024 && !optOutOf(fn.optOuts, 'overcapture')))
    return 'an impl of the method is outside this run or this build, is opted out, or names its result';
  const hasImplArgument = header.arguments.some(({ type }) => descendants(type).some(({ kind }) => kind === 'impl'));
  return hasImplArgument ? 'an `impl Trait` argument would need a name in the trait and in every impl' : undefined;
}

/** The family of each function. */
export function familiesOf(functions: readonly RpitFunction[], options: SourceOptions): (fn: RpitFunction) => Family {
  const familyOf = (members: RpitFunction[], objection?: string, isForeign = false): Family => ({
    members,
    holdings: new Holdings(),
    objection,
    isForeign,
  });
  const ofTraits = lazy(() => {
    const byItem = new Map(functions.map((fn) => [fn.item, fn]));
    const families = new Map<RpitFunction, Family>();
    for (const method of functions.filter(({ container }) => container?.kind === 'trait')) {
      const implementations = implementationsOf(method).map(({ item }) => byItem.get(item));
      const family = familyOf(
        [method, ...implementations.filter((fn) => fn !== undefined)],
        objectionToTrait(method, implementations, options),
      );
      for (const member of family.members) families.set(member, family);
    }
    return families;
  });
  return memoize((fn: RpitFunction) =>
    fn.isInTrait ? (ofTraits().get(fn) ?? familyOf([fn], undefined, true)) : familyOf([fn]),
  );
}
