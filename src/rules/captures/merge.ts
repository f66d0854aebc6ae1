import { type Captures, isNameless, useBoundOf } from '../../captures/capture-set.js';
import type { Signature, Site, SiteBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import { lazy, unique } from '../../support/collections.js';
import { CLEANUP_RULES, CAPTURE_RULES } from '../index.js';
import { overcapture } from './overcapture.js';
import type { Policy } from './policy.js';
import type { Proposal, CaptureRuleName, SiteFacts } from './rule.js';
import { CaptureTargets } from './targets.js';

export type RuleProposal = Proposal & { rule: CaptureRuleName };

/** All that the rules want of one site. */
export interface SiteChange {
  site: Site;
  proposals: RuleProposal[];
  drop: SiteBound[];
  /** The lifetimes of the `use<..>` to write, in order; undefined to write none. */
  useBound: Region[] | undefined;
  /** Edition 2024 would change what the site means if it were left alone. */
  changesMeaning: boolean;
  /** Left alone, it fails the check. A narrowing is needed, but only on request. */
  isRequired: boolean;
  /** It changes only with `--allow-breaking`, which was not given. */
  isHeldBack: boolean;
}

/** Whether a proposal is made in its own right, rather than to tidy. */
export function isNeeded({ rule }: RuleProposal): boolean {
  return !CLEANUP_RULES.includes(rule);
}

function merge(facts: SiteFacts, proposed: RuleProposal[]): SiteChange | undefined {
  const allowed = proposed.filter(({ risk }) => risk === undefined || facts.allowBreaking);
  const proposals = allowed.length > 0 ? allowed : proposed;
  if (proposals.length === 0) return undefined;
  const wants = (action: Proposal['useBound']): boolean => proposals.some(({ useBound }) => useBound === action);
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

export function willHaveUseBound(site: Site, change: SiteChange | undefined): boolean {
  const list = useBoundOf(site);
  if (!change || change.isHeldBack) return list !== undefined;
  return change.useBound !== undefined || (list !== undefined && !change.drop.includes(list));
}

function decideSites(
  signature: Signature,
  policy: Policy,
  targets: CaptureTargets,
  canWriteUseBound: (captured: Captures) => boolean,
): SiteChange[] {
  const changes = new Map<Site, SiteChange>();
  for (const site of signature.sites) {
    const { parent } = site;
    const captured = targets.target(site);
    const facts: SiteFacts = {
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
    // A new list around this site would not compile on 2024 without one here, whichever rules were chosen.
    const pinnedBy =
      facts.isLimitedByParent && parent && !policy.rules.has('overcapture')
        ? changes.get(parent)?.proposals.find(({ useBound }) => useBound === 'write')
        : undefined;
    if (pinnedBy)
      proposals.push(...overcapture.decide(facts).map((proposal) => ({ ...proposal, rule: pinnedBy.rule })));
    const mayList = !policy.avoidsUseBounds || proposals.some(isNeeded);
    const change = merge(facts, mayList ? proposals : proposals.filter(({ useBound }) => useBound !== 'write'));
    if (change) changes.set(site, change);
  }
  return [...changes.values()];
}

function listsToWrite(changes: readonly SiteChange[]): Region[][] {
  return changes.flatMap(({ useBound, isHeldBack }) => (useBound && !isHeldBack ? [useBound] : []));
}

/** Whether the `impl Trait` arguments must become type parameters, as a list has to name them. */
export function namesArguments(signature: Signature, changes: readonly SiteChange[]): boolean {
  return signature.params.some(({ name }) => name === undefined) && listsToWrite(changes).length > 0;
}

/** The anonymous lifetimes that must get a name for the lists to be written. */
export function regionsToName(signature: Signature, changes: readonly SiteChange[]): Region[] {
  const listed = listsToWrite(changes)
    .flat()
    .filter((region) => isNameless(signature, region));
  // An elided lifetime cannot move from an `impl Trait` argument into a bound.
  const moved = namesArguments(signature, changes) ? signature.regions.filter(({ owner }) => owner === 'apit') : [];
  return unique([...listed, ...moved]);
}

/** Runs the rules on a function. `alreadyNamed` has the keys of the impl's lifetimes that another function's patch names. */
export function decide(
  signature: Signature,
  policy: Policy,
  alreadyNamed: ReadonlySet<string> = new Set(),
): SiteChange[] {
  if (policy.omitsUseBounds && !policy.is2024 && !policy.hasCaptureError) return [];
  const targets = new CaptureTargets(signature, policy);
  const after = (earlier: readonly SiteChange[]): SiteChange[] => {
    const named = regionsToName(signature, earlier);
    const hasName = (region: Region): boolean =>
      !isNameless(signature, region) || named.includes(region) || alreadyNamed.has(region.key);
    const hasParams = namesArguments(signature, earlier) || signature.params.every(({ name }) => name !== undefined);
    return decideSites(signature, policy, targets, (captured) => hasParams && [...captured].every(hasName));
  };
  const first = after([]);
  // Names that one site brings let the outlives rule act on the others, which a second run would otherwise find.
  return namesArguments(signature, first) || regionsToName(signature, first).length > 0 ? after(first) : first;
}
