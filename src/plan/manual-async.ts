import { capturedAsWritten } from '../captures/capture-set.js';
import type { Site, SiteBound } from '../captures/signature.js';
import { levelFinder } from '../scan/lint-levels.js';
import { pathsOf } from '../syntax/signature/ast.js';
import { afterInnerAttributes, afterOuterAttributes } from '../syntax/items/attributes.js';
import { hasQualifier, type Item } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import { changesMade, type FunctionPatch } from './function-patch.js';

const levelAt = levelFinder('clippy::manual_async_fn', 'clippy::style', 'clippy::all');

function isOneAsyncBlock(item: Item): boolean {
  const { tokens, body, last } = item;
  if (body === undefined || hasQualifier(item, 'async')) return false;
  let [first, end] = [afterOuterAttributes(tokens, afterInnerAttributes(tokens, body)), last];
  while (tokens.kind(first) === Kind.OpenParen && tokens.next(first) === end) [first, end] = [first + 1, end - 1];
  return tokens.is(first, 'async') && tokens.next(first + (tokens.is(first + 1, 'move') ? 2 : 1)) === end;
}

/**
 * Whether `clippy::manual_async_fn` reports a return type with these bounds that captures `captured` lifetimes. It does
 * if the type is a future and captures all that are in scope.
 */
function isReported({ inScope }: Site, bounds: readonly SiteBound[], captured: number): boolean {
  const segment = pathsOf(bounds.map(({ node }) => node))[0]?.segments.at(-1);
  return captured === inScope.length && segment?.bindings[0]?.name === 'Output' && segment.name.endsWith('Future');
}

/** Whether a patch makes `clippy::manual_async_fn` warn, or silences it under an `#[expect]`. */
export function affectsManualAsyncLint(patch: FunctionPatch): boolean {
  const { fn, signature } = patch;
  const change = changesMade(patch).find(({ site }) => site.node === fn.header.type);
  if (!change || !isOneAsyncBlock(fn.item)) return false;
  const { site, drop, useBound } = change;
  const captured = capturedAsWritten(signature, site, fn.scanned.edition === 2024).size;
  const kept = site.bounds.filter((bound) => !drop.includes(bound));
  const losesUseBound = drop.some(({ role }) => role === 'use');
  const before = isReported(site, site.bounds, captured);
  const after = isReported(site, kept, useBound?.length ?? (losesUseBound ? site.inScope.length : captured));
  const level = levelAt(fn.enclosure, fn.item)?.level ?? 'warn';
  return level === 'expect' ? before && !after : level !== 'allow' && after && !before;
}
