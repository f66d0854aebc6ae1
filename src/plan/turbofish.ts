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
import { hasMethodOfSameName, type Use, usesOf } from '../uses/function-uses.js';
import { filesThatCanUse } from '../uses/search-area.js';

/** Whether a use is in the function's own doc comment, where a call by that name is taken to be a call of it. */
function isInOwnExample({ item, enclosure }: RpitFunction, { source }: Use): boolean {
  const { tokens } = item;
  const from = gapBefore(tokens, item.first).start;
  return (
    source !== source.file &&
    source.file === enclosure.scope.source &&
    from <= source.offset &&
    source.offset < tokens.start(item.keyword)
  );
}

/** Whether every build of a function's crate compiles a use, so that rustc would object to a wrong `_` there. */
function isBuiltWith(fn: RpitFunction, { source, token, enclosure }: Use): boolean {
  const conditions = conditionsAround(enclosure, itemAt(source.tokens, token));
  return (
    enclosure.scope.crate === fn.enclosure.scope.crate &&
    !isInMacroDefinition(enclosure) &&
    conditions.every((condition) => condition === 'cfg(test)')
  );
}

/**
 * The edits that add a `_` for each new type parameter to a function's turbofish calls. If some use may or may not be
 * such a call, that use is returned instead; if some file could not be searched, `unseen` is.
 */
export function updateTurbofish(fn: RpitFunction, added: number, isVerified: boolean): SourceEdit[] | Use | 'unseen' {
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
