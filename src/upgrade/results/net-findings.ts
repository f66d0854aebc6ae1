import type { Finding, Skipped } from '../../findings/model.js';
import { CAPTURE_RULE_NAMES } from '../../rules/index.js';
import { compareText, groupBy, unique } from '../../support/collections.js';

type HasPosition = Pick<Skipped, 'path' | 'start'>;

export function placeKey({ path, start }: HasPosition): string {
  return `${path}:${start?.offset}`;
}

export function inOrder<T extends HasPosition>(values: readonly T[]): T[] {
  return values.toSorted((a, b) => compareText(a.path, b.path) || (a.start?.offset ?? 0) - (b.start?.offset ?? 0));
}

/** Several steps and builds can report the same thing. `kindOf` tells different things at one place apart. */
export function withoutRepeats<T extends HasPosition>(
  values: readonly T[],
  kindOf: (value: T) => string = () => '',
): T[] {
  const groups = groupBy(values, (value) => `${placeKey(value)} ${kindOf(value)}`);
  return [...groups.values()].flatMap((same) => same.slice(0, 1));
}

/** One finding for an `impl Trait` that was pinned for 2024 and then cleaned up there. */
function joined([pin, cleanup]: readonly Finding[]): Finding[] {
  if (!pin || !cleanup || !pin.patched || !cleanup.patched) return pin ? [pin] : [];
  const isPinGone = cleanup.rules.includes('redundant-use');
  const reported = isPinGone ? [cleanup] : [pin, cleanup];
  const rules = CAPTURE_RULE_NAMES.filter(
    (rule) => rule !== 'redundant-use' && reported.some((finding) => finding.rules.includes(rule)),
  );
  const [rule] = rules;
  if (!rule) return [];
  const message = reported.map((finding) => finding.message).join('; ');
  const assumptions = unique([...pin.assumptions, ...cleanup.assumptions]);
  return [{ ...pin, rule, rules, message, assumptions, replacement: cleanup.replacement }];
}

/**
 * Merges the findings for each `impl Trait` into one. Its `edits` are empty, because they are valid only together with
 * the rest of the upgrade.
 */
export function netCaptureFindings(findings: readonly Finding[]): Finding[] {
  return [...groupBy(findings, placeKey).values()].flatMap(joined).map((finding) => ({ ...finding, edits: [] }));
}
