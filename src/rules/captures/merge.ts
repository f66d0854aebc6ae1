// Runs every capture rule on each `impl Trait` of a function, and combines their proposals into one change for each.
import { type CapturedLifetimes, isNameless, useBoundOf } from '../../captures/capture-set.js';
import type { Signature, Site, ImplTraitBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import { lazy, unique } from '../../support/collections.js';
import { CLEANUP_RULES, CAPTURE_RULES } from '../index.js';
import { overcapture } from './overcapture.js';
import type { CapturePolicy } from './policy.js';
import type { CaptureProposal, CaptureRuleName, ImplTraitFacts } from './rule.js';
import { CaptureAnalysis } from './targets.js';

export type ProposalWithRule = CaptureProposal & { rule: CaptureRuleName };

/** The combined proposals of all rules for one `impl Trait`. */
export interface ImplTraitChange {
  site: Site;
  proposals: ProposalWithRule[];
  drop: ImplTraitBound[];
  /** The lifetimes of the `use<..>` to write, in order; undefined to write none. */
  useBound: Region[] | undefined;
  /** Without this change, edition 2024 would change what the type captures. */
  changesMeaning: boolean;
  /**
   * The change is more than a cleanup, so `--check` fails until it is made. Narrowing by `--tighten` is not required.
   */
  isRequired: boolean;
  /** The change is not made, because it needs `--allow-breaking` and that was not given. */
  isHeldBack: boolean;
}

/** Whether a proposal is more than a cleanup. */
export function isNeeded({ rule }: ProposalWithRule): boolean {
  return !CLEANUP_RULES.includes(rule);
}

function merge(facts: ImplTraitFacts, proposed: ProposalWithRule[]): ImplTraitChange | undefined {
  const allowed = proposed.filter(({ risk }) => risk === undefined || facts.allowBreaking);
  const proposals = allowed.length > 0 ? allowed : proposed;
  if (proposals.length === 0) return undefined;
  const wants = (action: CaptureProposal['useBound']): boolean => proposals.some(({ useBound }) => useBound === action);
  const replaced = facts.useBound && (wants('remove') || wants('write')) ? [facts.useBound] : [];
  return {
    site: facts.site,
    proposals,
    drop: unique([...proposals.flatMap(({ drop }) => drop ?? []), ...replaced]),
    useBound: wants('write') ? facts.site.inScope.filter((region) => facts.captured.has(region)) : undefined,
    changesMeaning: !facts.is2024 && proposals.some(({ rule }) => rule === 'overcapture'),
    isRequired: proposals.some((proposal) => isNeeded(proposal) && !(facts.is2024 && proposal.rule === 'overcapture')),
    isHeldBack: allowed.length === 0,
  };
}

export function willHaveUseBound(site: Site, change: ImplTraitChange | undefined): boolean {
  const useBound = useBoundOf(site);
  if (!change || change.isHeldBack) return useBound !== undefined;
  return change.useBound !== undefined || (useBound !== undefined && !change.drop.includes(useBound));
}

function decideSites(
  signature: Signature,
  policy: CapturePolicy,
  targets: CaptureAnalysis,
  canWriteUseBound: (captured: CapturedLifetimes) => boolean,
): ImplTraitChange[] {
  const changes = new Map<Site, ImplTraitChange>();
  for (const site of signature.sites) {
    const { parent } = site;
    const captured = targets.target(site);
    const facts: ImplTraitFacts = {
      signature,
      site,
      is2024: policy.is2024,
      useBound: useBoundOf(site),
      written: targets.written(site),
      captured,
      omitted: targets.omitted(site),
      harm: lazy(() => targets.harm(site)),
      isLimitedByParent:
        parent !== undefined && willHaveUseBound(parent, changes.get(parent)) && targets.omitted(parent).length > 0,
      isNarrowed: policy.tighten && [...targets.today(site)].some((region) => !captured.has(region)),
      widening: targets.widening(site),
      hasCaptureError: policy.hasCaptureError ?? false,
      droppedOutlivesBounds: site.bounds.filter(({ node }) => policy.droppedOutlivesBounds?.includes(node)),
      omitsUseBounds: policy.omitsUseBounds ?? false,
      canWriteUseBound: canWriteUseBound(captured),
      allowBreaking: policy.allowBreaking,
      needsDeclaredBounds: policy.needsDeclaredBounds ?? false,
    };
    const proposals = CAPTURE_RULES.filter(({ name }) => policy.rules.has(name)).flatMap((rule) =>
      rule.decide(facts).map((proposal) => ({ ...proposal, rule: rule.name })),
    );
    // If another rule gives the enclosing `impl Trait` a `use<..>`, this nested one needs its own to compile on edition
    // 2024. So `overcapture` runs here even though the user has turned it off.
    const parentProposal =
      facts.isLimitedByParent && parent && !policy.rules.has('overcapture')
        ? changes.get(parent)?.proposals.find(({ useBound }) => useBound === 'write')
        : undefined;
    if (parentProposal)
      proposals.push(...overcapture.decide(facts).map((proposal) => ({ ...proposal, rule: parentProposal.rule })));
    const mayWriteUseBound = !policy.avoidsUseBounds || proposals.some(isNeeded);
    const change = merge(
      facts,
      mayWriteUseBound ? proposals : proposals.filter(({ useBound }) => useBound !== 'write'),
    );
    if (change) changes.set(site, change);
  }
  return [...changes.values()];
}

function useBoundsToWrite(changes: readonly ImplTraitChange[]): Region[][] {
  return changes.flatMap(({ useBound, isHeldBack }) => (useBound && !isHeldBack ? [useBound] : []));
}

/** Whether the `impl Trait` arguments must become named type parameters, because a `use<..>` has to mention them. */
export function namesArguments(signature: Signature, changes: readonly ImplTraitChange[]): boolean {
  return signature.params.some(({ name }) => name === undefined) && useBoundsToWrite(changes).length > 0;
}

/** The anonymous lifetimes that need a name before the `use<..>` bounds can be written. */
export function regionsToName(signature: Signature, changes: readonly ImplTraitChange[]): Region[] {
  const mentioned = useBoundsToWrite(changes)
    .flat()
    .filter((region) => isNameless(signature, region));
  // When `impl Trait<'_>` becomes `T: Trait<'a>`, its lifetime can no longer be elided.
  const moved = namesArguments(signature, changes) ? signature.regions.filter(({ owner }) => owner === 'apit') : [];
  return unique([...mentioned, ...moved]);
}

/**
 * Runs the capture rules on a function. `alreadyNamed` has the keys of the impl's anonymous lifetimes that get a name
 * from another method's patch.
 */
export function decide(
  signature: Signature,
  policy: CapturePolicy,
  alreadyNamed: ReadonlySet<string> = new Set(),
): ImplTraitChange[] {
  if (policy.omitsUseBounds && !policy.is2024 && !policy.hasCaptureError) return [];
  const targets = new CaptureAnalysis(signature, policy);
  const after = (earlier: readonly ImplTraitChange[]): ImplTraitChange[] => {
    const named = regionsToName(signature, earlier);
    const hasName = (region: Region): boolean =>
      !isNameless(signature, region) || named.includes(region) || alreadyNamed.has(region.key);
    const hasParams = namesArguments(signature, earlier) || signature.params.every(({ name }) => name !== undefined);
    return decideSites(signature, policy, targets, (captured) => hasParams && [...captured].every(hasName));
  };
  const first = after([]);
  // Naming a lifetime or an argument for one `impl Trait` may let `outlives-trick` apply to another. Run the rules
  // again, so that a second run of the tool finds nothing more to do.
  return namesArguments(signature, first) || regionsToName(signature, first).length > 0 ? after(first) : first;
}
