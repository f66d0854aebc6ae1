// Turns a patch's decisions into text edits, once the names of its new lifetimes and parameters are chosen.
import type { Signature } from '../captures/signature.js';
import type { Elision, RegionOrParam, Region } from '../resolve/types.js';
import type { Edit } from '../rewrite/edits.js';
import { nameInHeader, type NewGenericNames, revealHidden } from '../rewrite/naming.js';
import { removePredicateBounds } from '../rewrite/predicates.js';
import { editBounds } from '../rewrite/site.js';
import type { SourceEdit } from '../rules/fix.js';
import { regionsToName, type ImplTraitChange } from '../rules/captures/merge.js';
import { descendants } from '../syntax/signature/ast.js';
import { namesInFunction, namesInImpl } from './fresh-names.js';
import { editsIn, type FunctionPatch } from './function-patch.js';

/** The names given to an impl's anonymous lifetimes, by `Region.key`, and the edits that write them in its header. */
export interface ImplLifetimeNames {
  names: ReadonlyMap<string, string>;
  edits: SourceEdit[];
}

function implRegionsOf({ signature, changes }: FunctionPatch): Region[] {
  return regionsToName(signature, changes).filter(({ owner }) => owner === 'impl');
}

/** Names the anonymous lifetimes in an impl's header that the patches of its methods must mention. */
export function nameImpl(patches: readonly FunctionPatch[]): ImplLifetimeNames {
  const regions = [...new Map(patches.flatMap(implRegionsOf).map((region) => [region.key, region])).values()];
  const { container, outer, enclosure } = patches[0]?.fn ?? {};
  if (regions.length === 0 || !container || !outer || !enclosure) return { names: new Map(), edits: [] };
  const names = namesInImpl(container, enclosure, regions);
  const { source } = enclosure.scope;
  const byRegion = new Map(regions.map((region) => [region, names.get(region.key) ?? '']));
  return { names, edits: editsIn(source, nameInHeader(source, outer, byRegion)) };
}

/** The text of a `use<..>` bound: the named lifetimes first, then `'_`, then the type and const parameters. */
function useBoundText({ params }: Signature, regions: readonly Region[], names: NewGenericNames): string {
  const nameOf = (leaf: RegionOrParam): string | undefined => leaf.name ?? names.get(leaf);
  // `regions` is in order of declaration, which holds for the newly named lifetimes too: they are declared last in
  // their impl or function.
  const named = regions.flatMap((region) => nameOf(region) ?? []);
  return `use<${[...named, ...(named.length < regions.length ? ["'_"] : []), ...params.map(nameOf)].join(', ')}>`;
}

/**
 * If the patch writes `use<'_>`, adds `'_` to each path that hides that same lifetime. Otherwise the
 * `mismatched_lifetime_syntaxes` lint would warn.
 *
 * ```rust
 * fn f(c: Chars) -> impl Iterator<Item = Token>                   // before
 * fn f(c: Chars<'_>) -> impl Iterator<Item = Token<'_>> + use<'_> // after
 * ```
 */
export function revealElidedLifetime({ fn, signature: { elided, elidedInResult }, changes }: FunctionPatch): Edit[] {
  if (!elided?.elision || !changes.some(({ useBound }) => useBound?.includes(elided))) return [];
  // The lint does not count the `+ '_` of a trait object.
  const objectBounds = descendants(fn.header.type).flatMap((type) => (type.kind === 'dyn' ? type.bounds : []));
  const isCounted = ({ form, span }: Elision): boolean =>
    form === 'path' || !objectBounds.some(({ start }) => start === span.start);
  const all = [elided.elision, ...elidedInResult.filter(isCounted)];
  const isDropped = ({ span }: Elision): boolean =>
    changes.some(({ drop }) => drop.some(({ node }) => node.start <= span.start && span.end <= node.end));
  return all.every(({ form }) => form === 'path')
    ? revealHidden(
        fn.enclosure.scope.source,
        elided,
        all.filter((one) => !isDropped(one)),
      )
    : [];
}

/** Fills in the patch's edits to the function's header and return type. */
export function withText(patch: FunctionPatch, impl: ImplLifetimeNames): FunctionPatch {
  const { fn, signature, changes } = patch;
  const { source } = fn.enclosure.scope;
  const own = namesInFunction(patch, impl.names.values());
  const inherited = signature.regions.filter(({ key }) => impl.names.has(key));
  const names = new Map([
    ...own,
    ...inherited.map((region): [RegionOrParam, string] => [region, impl.names.get(region.key) ?? '']),
  ]);
  const editSite = ({ site: { node }, drop, useBound }: ImplTraitChange): Edit[] =>
    editBounds(source, {
      node,
      root: fn.header.type ?? node,
      drop: drop.map((bound) => bound.node),
      useBound: useBound && useBoundText(signature, useBound, names),
    });
  const headerEdits = [
    ...(implRegionsOf(patch).length > 0 ? impl.edits : []),
    ...editsIn(
      source,
      nameInHeader(source, fn.header, own, patch.elided, [
        ...removePredicateBounds(source, fn.item, fn.header, patch.droppedParamBounds),
        ...revealElidedLifetime(patch),
      ]),
    ),
  ];
  return {
    ...patch,
    names,
    headerEdits,
    siteEdits: new Map(changes.map((change) => [change, editsIn(source, editSite(change))])),
  };
}
