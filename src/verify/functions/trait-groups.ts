import { versionsWithoutUseBounds } from '../../plan/rust-version.js';
import { lazy, memoize } from '../../support/collections.js';
import { optOutOf } from '../../scan/opt-out.js';
import type { SourceOptions } from '../../scan/options.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { descendants } from '../../syntax/signature/ast.js';
import { implementationsOf, isImplementableDownstream } from '../../uses/implementations.js';
import { RELEASES } from '../../workspace/manifest/rust-version.js';

/**
 * Functions whose captures must change together: a trait method and all of its impls. Any other function is a group by
 * itself.
 */
export interface FunctionGroup {
  members: RpitFunction[];
  /** Why `--tighten` cannot narrow the group's captures, if that is known without a build. */
  obstacle: string | undefined;
  /**
   * The function implements a method of another crate's trait. Its captures cannot be narrowed, and we do not report
   * that.
   */
  hasForeignTrait: boolean;
}

function obstacleInTrait(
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
    return 'an impl of the method is not part of this run or this build, is opted out, or returns a named type';
  const hasImplArgument = header.arguments.some(({ type }) => descendants(type).some(({ kind }) => kind === 'impl'));
  return hasImplArgument ? 'an `impl Trait` argument would need a name in the trait and in every impl' : undefined;
}

/** Returns a lookup from a function to its group. */
export function groupsOf(
  functions: readonly RpitFunction[],
  options: SourceOptions,
): (fn: RpitFunction) => FunctionGroup {
  const inTraits = lazy(() => {
    const byItem = new Map(functions.map((fn) => [fn.item, fn]));
    const groups = new Map<RpitFunction, FunctionGroup>();
    for (const method of functions.filter(({ container }) => container?.kind === 'trait')) {
      const implementations = implementationsOf(method).map(({ item }) => byItem.get(item));
      const members = [method, ...implementations.filter((fn) => fn !== undefined)];
      const group = { members, obstacle: obstacleInTrait(method, implementations, options), hasForeignTrait: false };
      for (const member of members) groups.set(member, group);
    }
    return groups;
  });
  return memoize(
    (fn: RpitFunction): FunctionGroup =>
      (fn.isInTrait ? inTraits().get(fn) : undefined) ?? {
        members: [fn],
        obstacle: undefined,
        hasForeignTrait: fn.isInTrait,
      },
  );
}
