import type { Finding, Report, Skipped } from '../findings/model.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import { compareText, groupBy, unique } from '../support/collections.js';

/** What one pass has found, at the user's own lines. */
export type Found = Pick<Report, 'findings' | 'assumed' | 'skipped' | 'errors'>;

type Located = Pick<Skipped, 'path' | 'start'>;

export function placeKey({ path, start }: Located): string {
  return `${path}:${start?.offset}`;
}

export function inOrder<T extends Located>(values: readonly T[]): T[] {
  return values.toSorted((a, b) => compareText(a.path, b.path) || (a.start?.offset ?? 0) - (b.start?.offset ?? 0));
}

function firstAtEachPlace<T extends Located>(values: readonly T[]): T[] {
  return inOrder([...groupBy(values, placeKey).values()].flatMap((here) => here.slice(0, 1)));
}

/** What a site needed for 2024 weighs more than how it was tidied there. */
function joined([pin, tidying]: readonly Finding[]): Finding[] {
  if (!pin || !tidying || !pin.patched || !tidying.patched) return pin ? [pin] : [];
  const isListGone = tidying.rules.includes('redundant-use');
  const told = isListGone ? [tidying] : [pin, tidying];
  const rules = CAPTURE_RULE_NAMES.filter(
    (rule) => rule !== 'redundant-use' && told.some((finding) => finding.rules.includes(rule)),
  );
  const [rule] = rules;
  if (!rule) return [];
  const message = told.map((finding) => finding.message).join('; ');
  const assumptions = unique([...pin.assumptions, ...tidying.assumptions]);
  return [{ ...pin, rule, rules, message, assumptions, replacement: tidying.replacement }];
}

/** The passes as one, with one finding a site. No site can be patched alone, as its text needs the new edition. */
export function netOf(passes: readonly Found[]): Found {
  const findings = groupBy(
    passes.flatMap((pass) => pass.findings),
    placeKey,
  );
  return {
    findings: inOrder([...findings.values()].flatMap(joined)).map((finding) => ({ ...finding, edits: [] })),
    assumed: firstAtEachPlace(passes.flatMap((pass) => pass.assumed)).filter((site) => !findings.has(placeKey(site))),
    skipped: firstAtEachPlace(passes.flatMap((pass) => pass.skipped)),
    errors: passes.flatMap((pass) => pass.errors),
  };
}
