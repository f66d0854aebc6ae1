// When an `impl Trait` argument becomes a type parameter, `f::<u8>(..)` must become `f::<u8, _>(..)`.
import { conditionsAround } from '../resolve/conditions.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { isInMacroDefinition } from '../resolve/enclosure.js';
import { insertion } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { gapBefore, genericArgumentsOf } from '../syntax/items/edit-points.js';
import { itemAt } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import { hasTurbofish } from '../uses/forms.js';
import { hasMethodOfSameName, type FunctionUse, usesOf } from '../uses/function-uses.js';
import { filesThatCanUse } from '../uses/search-area.js';

/** Whether a use is in a doctest in the function's own doc comment. A call there is assumed to be of this function. */
function isInOwnExample({ item, enclosure }: RpitFunction, { source }: FunctionUse): boolean {
  const { tokens } = item;
  const from = gapBefore(tokens, item.first).start;
  return (
    source !== source.file &&
    source.file === enclosure.scope.source &&
    from <= source.offset &&
    source.offset < tokens.start(item.keyword)
  );
}

/**
 * Whether building the function's crate with its tests always compiles this use, so that rustc would reject a wrong
 * `_`.
 */
function isBuiltWith(fn: RpitFunction, { source, token, enclosure }: FunctionUse): boolean {
  const conditions = conditionsAround(enclosure, itemAt(source.tokens, token));
  return (
    enclosure.scope.crate === fn.enclosure.scope.crate &&
    !isInMacroDefinition(enclosure) &&
    conditions.every((condition) => condition === 'cfg(test)')
  );
}

/**
 * The edits that add a `_` to the function's turbofish calls for each new type parameter. Returns a use instead if we
 * cannot tell whether it is such a call, or `unseen` if a module of the crate could not be read.
 */
export function updateTurbofish(
  fn: RpitFunction,
  added: number,
  isVerified: boolean,
): SourceEdit[] | FunctionUse | 'unseen' {
  const { header, enclosure } = fn;
  if (moduleTreeOf(enclosure.scope.crate).hasGaps) return 'unseen';
  const files = filesThatCanUse(fn);
  const explicit = header.generics.params.filter(({ kind }) => kind !== 'lifetime').length;
  const edits = new Map<string, SourceEdit>();
  for (const use of usesOf(fn, files, ['unresolved', 'turbofish', 'value'])) {
    if (use.form === 'unresolved') return use;
    if (!hasTurbofish(use)) continue;
    const { source, token } = use;
    const { tokens } = source;
    const written = genericArgumentsOf(tokens, token);
    const args = written.filter(({ start }) => tokens.kind(tokens.at(start)) !== Kind.Lifetime);
    // A macro's `$(..)*` stands for any number of arguments.
    const isRepeated = written.some(({ start, end }) =>
      tokens.some(tokens.at(start), tokens.at(end), (at) => tokens.kind(at) === Kind.Dollar),
    );
    if (args.length !== explicit && !isRepeated) continue;
    const isOurs = use.isCertain || isInOwnExample(fn, use) || (isVerified && isBuiltWith(fn, use));
    if (!isOurs || isRepeated || hasMethodOfSameName(fn, files)) return use;
    const at = args.at(-1)?.end ?? tokens.end(token);
    // A file that two crates share is searched twice, so the edits are keyed by location.
    edits.set(`${source.path}:${source.offset + at}`, { source, ...insertion(at, ', _'.repeat(added)) });
  }
  return [...edits.values()];
}
