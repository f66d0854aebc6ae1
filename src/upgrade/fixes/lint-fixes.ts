// Decides which of the migration lints' suggestions are made, and reports the warnings that are left.
import type { MigrationWarning, ReviewItem } from '../../findings/upgrade.js';
import type { Fix } from '../../rules/fix.js';
import { lintLevelAt } from '../../scan/lint-levels.js';
import type { Selection } from '../../scan/selection.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { migrationLintsOf, OVERCAPTURE_LINT, UNSAFE_OP_LINT } from '../../toolchain/lints.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import {
  BEHAVIOUR_LINTS,
  EXPR_FRAGMENT_LINT,
  ifLetMatters,
  type Observability,
  tailDropMatters,
} from '../behaviour/behaviour.js';
import { IF_LET_LINT } from '../behaviour/if-let-fixes.js';
import type { UpgradeOptions } from '../options.js';
import type { DraftLocator } from '../results/draft-locator.js';
import { chooseSuggestion } from './choose-suggestion.js';
import { extentOf, placeOf, touches } from './conflicts.js';
import { codeAt, fixOf } from './suggestions.js';
import { isTurnedOff, ruleReplacing } from './turned-off.js';

const TAIL_DROP_LINT = 'tail_expr_drop_order';

/** Our own rules decide these. A keyword that is only a token of a macro must stay, for example. */
const DECIDED_ELSEWHERE = [OVERCAPTURE_LINT, EXPR_FRAGMENT_LINT, 'keyword_idents_2018', 'keyword_idents_2024'];

/** The code compiles without their fixes, so a user who has allowed one has looked at it and decided. */
const OPTIONAL_LINTS = [UNSAFE_OP_LINT, IF_LET_LINT, TAIL_DROP_LINT, 'rust_2021_incompatible_closure_captures'];

/** The warnings of an edition's lints about code that is older than it, from the crates that compile. */
export function lintWarnings({ diagnostics, units }: Build, edition: Edition, selection: Selection): Diagnostic[] {
  const lints = migrationLintsOf(edition).filter((lint) => !DECIDED_ELSEWHERE.includes(lint));
  return diagnostics.filter(({ code, spans, suggestions, unit }) => {
    if (!lints.includes(code) || !units.get(unit)?.passedAs.length) return false;
    const places = [...suggestions.flatMap(({ replacements }) => replacements), ...spans];
    const [scanned] = places.flatMap((span) => codeAt(selection, span) ?? []);
    // A doctest with an `edition2021` tag stays on that edition.
    const staysBehind = scanned !== undefined && 'hasOwnEdition' in scanned && scanned.hasOwnEdition === true;
    return scanned !== undefined && scanned.edition < edition && !staysBehind;
  });
}

function isAllowed({ code, spans }: Diagnostic, selection: Selection, { exact }: UpgradeOptions): boolean {
  if (exact || !OPTIONAL_LINTS.includes(code)) return false;
  const [level] = spans.flatMap((span) => {
    const source = codeAt(selection, span)?.scope.source;
    return source ? [lintLevelAt(selection, source, span.start - source.offset, code)?.level] : [];
  });
  return level === 'allow' || level === 'expect';
}

/** @param ruleFixes those of the edition rules. rustc's suggestion for their lints is taken only where they have none. */
export function lintFixes(
  warnings: readonly Diagnostic[],
  ruleFixes: readonly Fix[],
  selection: Selection,
  options: UpgradeOptions,
): Fix[] {
  return warnings.flatMap((warning) => {
    const suggestion = warning.code === IF_LET_LINT ? undefined : chooseSuggestion(warning);
    const fix = suggestion && fixOf(warning.code, warning, suggestion, selection);
    if (!fix || isAllowed(warning, selection, options) || isTurnedOff(fix, selection, options)) return [];
    const rule = ruleReplacing(fix.name);
    const isCovered = (other: Fix): boolean =>
      other.name === rule && [extentOf(other), placeOf(other)].some((span) => touches(span, extentOf(fix)));
    return rule !== undefined && ruleFixes.some(isCovered) ? [] : [fix];
  });
}

function observabilityOf(warning: Diagnostic, selection: Selection): Observability {
  if (warning.code === IF_LET_LINT) return ifLetMatters(warning, selection);
  if (warning.code === TAIL_DROP_LINT) return tailDropMatters(warning, selection);
  return { matters: true, reason: BEHAVIOUR_LINTS.get(warning.code)?.message ?? warning.message };
}

/**
 * The warnings about changes of behaviour that no fix takes care of. Those that matter are also places to review.
 * The other lints become errors or warnings on the new edition, where the last check sees them.
 */
export function unfixedWarnings(
  all: readonly Diagnostic[],
  fixes: readonly Fix[],
  selection: Selection,
  options: UpgradeOptions,
  locator: DraftLocator,
): { warnings: MigrationWarning[]; review: ReviewItem[] } {
  const found = all.flatMap((warning) => {
    const { code: lint, message, spans } = warning;
    const kind = BEHAVIOUR_LINTS.get(lint)?.kind;
    const span = spans.find((one) => codeAt(selection, one));
    if (!kind || !span || fixes.some((fix) => fix.name === lint && touches(placeOf(fix), span))) return [];
    const { matters, reason, span: shown } = observabilityOf(warning, selection);
    const location = locator.locate(shown && codeAt(selection, shown) ? shown : span);
    const listed = { ...location, lint, message, matters: matters && !isAllowed(warning, selection, options) };
    return [{ listed, item: { kind, path: location.path, start: location.start, message: reason } }];
  });
  return {
    warnings: found.map(({ listed }) => listed),
    review: found.filter(({ listed }) => listed.matters).map(({ item }) => item),
  };
}
