import { describe } from '../captures/describe.js';
import { applyEdits } from '../rewrite/edits.js';
import { RULE_NAMES } from '../rules/index.js';
import type { Decision } from '../rules/merge.js';
import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/tokens.js';
import { unique } from '../workspace/collections.js';
import { byFile } from './changes.js';
import type { Locator } from './locator.js';
import type { AssumedSite, Finding } from './model.js';
import type { Outcome, SitePatch, SourceEdit } from './outcome.js';
import type { LostSite, Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

/** A finding with the place that it came from. */
export interface Placed {
  finding: Finding;
  source: Source;
  span: Span;
}

/** The site as patched, on one line and without comments. */
function replacementOf({ subject, sites }: Outcome, { decision }: SitePatch): string {
  const { node } = decision.site;
  const inside = sites.filter(
    (other) =>
      other.decision === decision ||
      (other.decision.site.node.start > node.start &&
        other.decision.site.node.end <= node.end &&
        !other.decision.isHeldBack),
  );
  const edits = inside.toReversed().flatMap((site) => site.edits);
  const span = {
    start: Math.min(node.start, ...edits.map(({ start }) => start)),
    end: Math.max(node.end, ...edits.map(({ end }) => end)),
  };
  const text = applyEdits(subject.place.scope.source.code, edits, span);
  return text
    .replace(/\/\/.*(\r?\n\s*#(?=\s))?|\/\*.*?\*\//g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Explains the names in a list that are not in the code yet. */
function newNamesIn({ names }: Outcome, { list }: Decision): string[] {
  const listed = [...names].filter(([leaf]) => list && (leaf.kind === 'param' || list.includes(leaf)));
  return listed.map(([leaf, name]) => `${describe(leaf)} gets the name \`${name}\``);
}

function findingAt(outcome: Outcome, patch: SitePatch, locator: Locator, extras: FindingExtras): Finding | undefined {
  const { decision } = patch;
  const { proposals, site, isHeldBack, changesMeaning } = decision;
  const rules = RULE_NAMES.filter((name) => proposals.some(({ rule }) => rule === name));
  const [rule] = rules;
  const verdict = extras.verdicts?.get(outcome.subject);
  const isWithdrawn = verdict?.withdrawn !== undefined;
  // An outlives bound that cannot be replaced does no harm where it is.
  const isOptional = rule === 'outlives-trick' && !outcome.isPatched && !isWithdrawn;
  if (!rule || isOptional) return undefined;
  const risks = proposals.flatMap(({ risk }) => risk ?? []);
  const kind = outcome.kind === 'safe' && risks.length > 0 ? 'breaking' : outcome.kind;
  const patched = outcome.isPatched && !isHeldBack;
  const edits = patched ? byFile([...outcome.naming, ...outcome.calls, ...patch.edits, ...extras.cleanup]) : [];
  return {
    rule,
    rules,
    kind,
    ...locator.location(outcome.subject.place.scope.source, site.node),
    message: [...unique(proposals.map(({ message }) => message)), ...newNamesIn(outcome, decision)].join('; '),
    reason:
      [outcome.reason, ...risks, verdict?.isCautious && kind === 'breaking' && verdict.objection]
        .filter(Boolean)
        .join('; ') || null,
    replacement: isWithdrawn ? null : replacementOf(outcome, patch),
    assumptions: unique([
      ...(outcome.analysis.assumptions.get(site.node.start) ?? []),
      ...proposals.flatMap(({ assumption }) => assumption ?? []),
    ]),
    patched,
    failsCheck: patched || kind === 'manual' || changesMeaning,
    verified: patched && extras.verdicts ? (verdict?.isChecked ?? false) : null,
    edits: [...edits].flatMap(([file, own]) => own.map((edit) => locator.edit(file, edit))),
  };
}

export interface FindingExtras {
  /** Present if the compiler was asked. */
  verdicts: ReadonlyMap<Subject, Verdict> | undefined;
  /** Deletions that follow from this function's patch alone. */
  cleanup: SourceEdit[];
}

export function findingsOf(outcome: Outcome, locator: Locator, extras: FindingExtras): Placed[] {
  const { source } = outcome.subject.place.scope;
  return outcome.sites.flatMap((patch) => {
    const finding = findingAt(
      outcome,
      patch,
      locator,
      outcome.sites.length === 1 ? extras : { ...extras, cleanup: [] },
    );
    return finding ? [{ finding, source, span: patch.decision.site.node }] : [];
  });
}

export function findingOfLost({ unit, span, reason }: LostSite, locator: Locator): Placed {
  const { source } = unit.scope;
  const finding: Finding = {
    rule: 'overcapture',
    rules: ['overcapture'],
    kind: 'manual',
    ...locator.location(source, span),
    message: 'on edition 2024 an `impl Trait` here may capture more lifetimes',
    reason: `${reason}; add \`+ use<..>\` with the lifetimes that its bounds mention and every type and const parameter in scope`,
    replacement: null,
    assumptions: [],
    patched: false,
    failsCheck: true,
    verified: null,
    edits: [],
  };
  return { finding, source, span };
}

/** The sites of a function that have no finding because of an assumption. */
export function assumedSitesOf(
  { subject, analysis }: Outcome,
  found: readonly Placed[],
  locator: Locator,
): AssumedSite[] {
  return analysis.signature.sites.flatMap(({ node }) => {
    const assumptions = analysis.assumptions.get(node.start);
    return assumptions && !found.some(({ span }) => span === node)
      ? [{ ...locator.location(subject.place.scope.source, node), assumptions: unique(assumptions) }]
      : [];
  });
}
