import { capturedAsWritten } from '../../captures/capture-set.js';
import type { Site, ImplTraitBound } from '../../captures/signature.js';
import { levelFinder } from '../../scan/lint-levels.js';
import { pathsOf } from '../../syntax/signature/ast.js';
import { isBodyOneAsyncBlock } from '../../syntax/items/edit-points.js';
import { hasQualifier } from '../../syntax/items/outline.js';
import { changesMade, type FunctionPatch } from '../function-patch.js';

const levelAt = levelFinder('clippy::manual_async_fn', 'clippy::style', 'clippy::all');

/**
 * Whether `clippy::manual_async_fn` would report a return type that has these bounds and captures `captured` lifetimes.
 * The lint reports an `impl Future<Output = ..>` that captures every lifetime in scope.
 */
function isReported({ inScope }: Site, bounds: readonly ImplTraitBound[], captured: number): boolean {
  const segment = pathsOf(bounds.map(({ node }) => node))[0]?.segments.at(-1);
  return captured === inScope.length && segment?.bindings[0]?.name === 'Output' && segment.name.endsWith('Future');
}

/** Whether a patch makes `clippy::manual_async_fn` warn, or silences it under an `#[expect]`. */
export function affectsManualAsyncLint(patch: FunctionPatch): boolean {
  const { fn, signature } = patch;
  const change = changesMade(patch).find(({ site }) => site.node === fn.header.type);
  if (!change || hasQualifier(fn.item, 'async') || !isBodyOneAsyncBlock(fn.item)) return false;
  const { site, drop, useBound } = change;
  const captured = capturedAsWritten(signature, site, fn.scanned.edition === 2024).size;
  const kept = site.bounds.filter((bound) => !drop.includes(bound));
  const losesUseBound = drop.some(({ role }) => role === 'use');
  const before = isReported(site, site.bounds, captured);
  const after = isReported(site, kept, useBound?.length ?? (losesUseBound ? site.inScope.length : captured));
  const level = levelAt(fn.enclosure, fn.item)?.level ?? 'warn';
  return level === 'expect' ? before && !after : level !== 'allow' && after && !before;
}
