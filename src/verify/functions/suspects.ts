import { changesMade, drops, type FunctionPatch } from '../../plan/function-patch.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Selection } from '../../scan/selection.js';
import { isClean } from '../../scratch/build.js';
import type { Diagnostic, FileSpan } from '../../scratch/diagnostic.js';
import { groupBy, memoize } from '../../support/collections.js';
import { namesAfterName } from '../../syntax/items/navigation.js';
import { functionAround } from '../../syntax/items/outline.js';
import type { FunctionPlan, FunctionTrial, VerifyContext } from './decisions.js';

/** Whether a patch gives up something that callers may rely on. */
export function isRisky(patch: FunctionPatch): boolean {
  return (
    patch.kind === 'breaking' ||
    changesMade(patch).some(({ proposals }) => proposals.some(({ risk }) => risk !== undefined))
  );
}

/** The function that contains a diagnostic. For a diagnostic inside a macro, the function that calls the macro. */
export function functionOf({ index }: VerifyContext, { spans }: Diagnostic): RpitFunction | undefined {
  return index.at(spans[0]) ?? index.at(spans[1]);
}

/** The identifiers in the function around a span, whether or not it returns `impl Trait`. */
function namesAround(selection: Selection, span: FileSpan | undefined): Set<string> {
  const tokens = span && selection.scannedSourceOf(span.file)?.scope.source.tokens;
  const item = span && tokens && functionAround(tokens, tokens.at(span.start));
  return item ? namesAfterName(item.tokens, item.keyword, item.last) : new Set();
}

const patchesByName = memoize(({ changed }: FunctionPlan) => groupBy(changed.values(), ({ fn }) => fn.item.name));

/**
 * The patches that may have caused a diagnostic, in groups from the most likely to the least. The last group is every
 * patch.
 */
export function* suspectedPatches(
  context: VerifyContext,
  diagnostic: Diagnostic,
  { plan, baseline }: FunctionTrial,
): Generator<FunctionPatch[]> {
  const { spans, isError, unit } = diagnostic;
  const named = (names: Iterable<string>): FunctionPatch[] =>
    [...new Set(names)].flatMap((name) => patchesByName(plan).get(name) ?? []);

  const pointedAt = named(spans.flatMap(({ text }) => text.match(/[\p{L}\p{N}_]+/gu) ?? []));
  yield pointedAt.filter(isRisky);
  const calledNearby = named(namesAround(context.planContext.selection, spans[0]));
  yield calledNearby.filter(isRisky);
  const owner = functionOf(context, diagnostic);
  const own = owner && plan.changed.get(owner);
  if (own) yield [own];
  if (isError) yield* [pointedAt, calledNearby];

  const all = [...plan.changed.values()];
  yield all.filter(({ followUps }) => followUps.some(({ source }) => source.path === spans[0]?.file));
  // If the crate did not compile before, an error that points to no patch is most likely pre-existing, so stop here.
  if (!isClean(baseline.build, unit)) return;
  yield all.filter(isRisky);
  yield all.filter((patch) => drops(patch, 'captures'));
  yield all;
}
