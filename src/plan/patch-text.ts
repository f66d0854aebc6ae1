import type { Signature } from '../captures/signature.js';
import type { Elision, Leaf, Region } from '../resolve/types.js';
import type { Edit } from '../rewrite/edits.js';
import { nameInHeader, type Names, revealHidden } from '../rewrite/naming.js';
import { removePredicateBounds } from '../rewrite/predicates.js';
import { editBounds } from '../rewrite/site.js';
import type { SourceEdit } from '../rules/fix.js';
import { regionsToName, type SiteChange } from '../rules/captures/merge.js';
import { descendants } from '../syntax/signature/ast.js';
import { namesInFunction, namesInImpl } from './fresh-names.js';
import { editsIn, type FunctionPatch } from './function-patch.js';

/** The names given to an impl's anonymous lifetimes, by their keys, and the edits that give them. */
export interface ImplNames {
  names: ReadonlyMap<string, string>;
  edits: SourceEdit[];
}

function implRegionsOf({ signature, changes }: FunctionPatch): Region[] {
  return regionsToName(signature, changes).filter(({ owner }) => owner === 'impl');
}

/** Names what the patches of one impl need named in its header. */
export function nameImpl(patches: readonly FunctionPatch[]): ImplNames {
  const regions = [...new Map(patches.flatMap(implRegionsOf).map((region) => [region.key, region])).values()];
  const { container, outer, enclosure } = patches[0]?.fn ?? {};
  if (regions.length === 0 || !container || !outer || !enclosure) return { names: new Map(), edits: [] };
  const names = namesInImpl(container, enclosure, regions);
  const { source } = enclosure.scope;
  const byRegion = new Map(regions.map((region) => [region, names.get(region.key) ?? '']));
  return { names, edits: editsIn(source, nameInHeader(source, outer, byRegion)) };
}

/** `use<..>` with its named lifetimes, then `'_`, then types and consts. */
function listText({ params }: Signature, regions: readonly Region[], names: Names): string {
  const nameOf = (leaf: Leaf): string | undefined => leaf.name ?? names.get(leaf);
  // A new name is declared after the present ones of its impl or function, and `regions` has them in that order.
  const named = regions.flatMap((region) => nameOf(region) ?? []);
  return `use<${[...named, ...(named.length < regions.length ? ["'_"] : []), ...params.map(nameOf)].join(', ')}>`;
}

/** A lifetime that was hidden throughout is shown throughout once a list has it, or `mismatched_lifetime_syntaxes` objects. */
export function revealing({ fn, signature: { elided, elidedInResult }, changes }: FunctionPatch): Edit[] {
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

/** Adds the edits to a function's header and sites. */
export function withText(patch: FunctionPatch, impl: ImplNames): FunctionPatch {
  const { fn, signature, changes } = patch;
  const { source } = fn.enclosure.scope;
  const own = namesInFunction(patch, impl.names.values());
  const inherited = signature.regions.filter(({ key }) => impl.names.has(key));
  const names = new Map([
    ...own,
    ...inherited.map((region): [Leaf, string] => [region, impl.names.get(region.key) ?? '']),
  ]);
  const editSite = ({ site: { node }, drop, useBound }: SiteChange): Edit[] =>
    editBounds(source, {
      node,
      root: fn.header.type ?? node,
      drop: drop.map((bound) => bound.node),
      useBound: useBound && listText(signature, useBound, names),
    });
  const headerEdits = [
    ...(implRegionsOf(patch).length > 0 ? impl.edits : []),
    ...editsIn(
      source,
      nameInHeader(source, fn.header, own, patch.elided, [
        ...removePredicateBounds(source, fn.item, fn.header, patch.droppedParamBounds),
        ...revealing(patch),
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
