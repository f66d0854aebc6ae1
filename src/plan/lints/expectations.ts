// An `#[expect(lint)]` warns when its lint stops firing, so a patch that silences a lint must also remove the attribute
// or change it to `allow`.
import { moduleTreeOf } from '../../resolve/module-tree.js';
import { fileOf, enclosureOf } from '../../resolve/enclosure.js';
import type { ScopedItem } from '../../resolve/scope.js';
import { replacement } from '../../rewrite/edits.js';
import { removeLint } from '../../rewrite/removal.js';
import { namesArguments, regionsToName } from '../../rules/captures/merge.js';
import { groupBy } from '../../support/collections.js';
import { type LevelFinder, levelFinder, type LintLevel, overcaptureLevel } from '../../scan/lint-levels.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { itemAt } from '../../syntax/items/outline.js';
import type { PlanContext } from '../context.js';
import {
  changesMade,
  type FollowUpEdits,
  drops,
  editsIn,
  type FunctionPatch,
  hasNeededChange,
  leavesRequiredChange,
} from '../function-patch.js';
import { revealElidedLifetime } from '../patch-text.js';

const dropsLifetime = (patch: FunctionPatch): boolean => drops(patch, 'captures', 'outlives', 'use');
const writesNamedLifetime = (patch: FunctionPatch): boolean =>
  changesMade(patch).some(({ useBound }) => useBound?.some(({ name }) => name !== undefined));
const addsOrDropsName = (patch: FunctionPatch): boolean => dropsLifetime(patch) || writesNamedLifetime(patch);
const namesArgument = ({ signature, changes }: FunctionPatch): boolean => namesArguments(signature, changes);
const namesLifetime = ({ signature, changes }: FunctionPatch): boolean => regionsToName(signature, changes).length > 0;

/** The lints that a patch can silence, each with a test of whether a given patch may do so. */
const SILENCEABLE: [LevelFinder, (patch: FunctionPatch) => boolean][] = [
  [levelFinder('impl_trait_redundant_captures'), (patch): boolean => drops(patch, 'use')],
  [levelFinder('refining_impl_trait', 'refining_impl_trait_internal', 'refining_impl_trait_reachable'), dropsLifetime],
  [levelFinder('mismatched_lifetime_syntaxes'), (patch): boolean => dropsLifetime(patch) || namesLifetime(patch)],
  [
    levelFinder('elided_lifetimes_in_paths', 'rust_2018_idioms'),
    (patch): boolean => namesLifetime(patch) || revealElidedLifetime(patch).length > 0,
  ],
  [levelFinder('unused_parens'), (patch): boolean => changesMade(patch).length > 0],
  [levelFinder('single_use_lifetimes'), (patch): boolean => addsOrDropsName(patch) || namesArgument(patch)],
  [levelFinder('clippy::needless_lifetimes'), addsOrDropsName],
  [levelFinder('clippy::elidable_lifetime_names'), addsOrDropsName],
  [levelFinder('clippy::impl_trait_in_params'), namesArgument],
  [levelFinder('clippy::implied_bounds_in_impls'), namesArgument],
];

type ExpectAttribute = NonNullable<LintLevel['setBy']>;

function expectationOf(levelAt: LevelFinder, { enclosure, item }: RpitFunction): ExpectAttribute[] {
  const found = levelAt(enclosure, item);
  return found?.level === 'expect' && found.setBy ? [found.setBy] : [];
}

/** The `#[expect]` attributes that a patch may leave unfulfilled, apart from those for `impl_trait_overcaptures`. */
function expectationsAtRisk(patch: FunctionPatch): ExpectAttribute[] {
  if (changesMade(patch).length === 0) return [];
  return SILENCEABLE.flatMap(([levelAt, maySilence]) => (maySilence(patch) ? expectationOf(levelAt, patch.fn) : []));
}

/** Whether all the code that an attribute covers is in this run. */
function isWhollyInRun({ scope, attribute: { tokens, at } }: ExpectAttribute, { selection }: PlanContext): boolean {
  const kind = itemAt(tokens, tokens.group(at))?.kind;
  return (
    kind === 'fn' ||
    kind === 'impl' ||
    moduleTreeOf(scope.crate).files.every(({ source }) => selection.editable.has(source.path))
  );
}

/**
 * The edits that keep patches from leaving an `#[expect]` unfulfilled. An `#[expect(impl_trait_overcaptures)]` is
 * removed once everything under it is patched. For any other lint we cannot tell whether it still fires, so `expect`
 * becomes `allow`.
 */
export function settleExpectations(patches: readonly FunctionPatch[], context: PlanContext): FollowUpEdits[] {
  const ofOvercapture = ({ fn }: FunctionPatch): ExpectAttribute[] => expectationOf(overcaptureLevel, fn);
  const keyOf = ({ scope: { source }, attribute }: ExpectAttribute): string =>
    `${source.path}:${source.offset}:${attribute.at}`;
  const atRisk = patches.flatMap((patch) => [
    ...(changesMade(patch).length > 0 ? ofOvercapture(patch) : []).map((expectation) => ({
      expectation,
      patch,
      isOvercapture: true,
    })),
    ...expectationsAtRisk(patch).map((expectation) => ({ expectation, patch, isOvercapture: false })),
  ]);
  if (atRisk.length === 0) return [];
  const stillMet = new Set(patches.filter(leavesRequiredChange).flatMap(ofOvercapture).map(keyOf));
  return [...groupBy(atRisk, ({ expectation }) => keyOf(expectation))].flatMap(([key, all]) =>
    all.slice(0, 1).map(({ expectation }) => {
      const {
        scope: { source },
        attribute,
        name,
      } = expectation;
      const isRemoved =
        all.every(({ isOvercapture }) => isOvercapture) &&
        source.tokens.is(name, 'impl_trait_overcaptures') &&
        !attribute.isConditional &&
        !stillMet.has(key) &&
        isWhollyInRun(expectation, context);
      const edits = isRemoved
        ? removeLint(source, attribute, name)
        : [replacement(source.tokens.span(attribute.at), 'allow')];
      return { source, edits: editsIn(source, edits), causes: new Set(all.map(({ patch }) => patch.fn)) };
    }),
  );
}

/** Whether a patch's cleanups may leave an `#[expect]` unfulfilled, where its required changes alone would not. */
export function cleanupRisksExpectation(patch: FunctionPatch): boolean {
  const needed = patch.changes
    .filter(hasNeededChange)
    .map((change) => ({ ...change, drop: change.drop.filter(({ role }) => role === 'use') }));
  return expectationsAtRisk(patch).length > expectationsAtRisk({ ...patch, changes: needed }).length;
}

const LINTS_ON_ITEMS = [
  'unreachable_pub',
  'unnameable_types',
  'missing_docs',
  'clippy::missing_docs_in_private_items',
  'clippy::redundant_pub_crate',
].map((lint) => levelFinder(lint));

/** Whether removing an item may leave an `#[expect]` around it unfulfilled, such as one of `missing_docs`. */
export function mayMeetExpectation({ item, scope }: ScopedItem): boolean {
  const enclosure = enclosureOf(fileOf(scope), item.keyword);
  return LINTS_ON_ITEMS.some((levelAt) => levelAt(enclosure, undefined)?.level === 'expect');
}
