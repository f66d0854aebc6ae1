import { type Captures, isNameless, listOf } from '../captures/capture-set.js';
import type { Signature, Site, SiteBound } from '../captures/signature.js';
import type { Region } from '../resolve/types.js';
import { lazy, unique } from '../workspace/collections.js';
import { RULES } from './index.js';
import { overcapture } from './overcapture.js';
import type { Proposal, RuleName, SiteFacts } from './rule.js';
import { CaptureTargets, type Policy } from './targets.js';

export type RuleProposal = Proposal & { rule: RuleName };

/** All that the rules want of one site. */
export interface Decision {
  site: Site;
  proposals: RuleProposal[];
  drop: SiteBound[];
  /** The lifetimes of the `use<..>` to write, in order; undefined to write none. */
  list: Region[] | undefined;
  /** Edition 2024 would change what the site means if it were left alone. */
  changesMeaning: boolean;
  /** It changes only with `--allow-breaking`, which was not given. */
  isHeldBack: boolean;
}

export interface Decisions {
  sites: Decision[];
  /** What must get a name for the lists to be written. */
  namesArguments: boolean;
  namedRegions: Region[];
  /** The sites that omit a lifetime, and whether each ends up with a list that says so. */
  omissions: { captured: Captures; omitted: Region[]; isListed: boolean }[];
}

function merge(facts: SiteFacts, proposed: RuleProposal[]): Decision | undefined {
  const allowed = proposed.filter(({ risk }) => risk === undefined || facts.allowBreaking);
  const proposals = allowed.length > 0 ? allowed : proposed;
  if (proposals.length === 0) return undefined;
  const wants = (action: Proposal['list']): boolean => proposals.some(({ list }) => list === action);
  const replaced = facts.list && (wants('remove') || wants('write')) ? [facts.list] : [];
  return {
    site: facts.site,
    proposals,
    drop: [...proposals.flatMap(({ drop }) => drop ?? []), ...replaced],
    list: wants('write') ? facts.site.inScope.filter((region) => facts.captured.has(region)) : undefined,
    changesMeaning: !facts.is2024 && proposals.some(({ rule }) => rule === 'overcapture'),
    isHeldBack: allowed.length === 0,
  };
}

function willHaveList(site: Site, decision: Decision | undefined): boolean {
  const list = listOf(site);
  if (!decision || decision.isHeldBack) return list !== undefined;
  return decision.list !== undefined || (list !== undefined && !decision.drop.includes(list));
}

function decideSites(
  signature: Signature,
  policy: Policy,
  targets: CaptureTargets,
  canList: (captured: Captures) => boolean,
): Decision[] {
  const decisions = new Map<Site, Decision>();
  for (const site of signature.sites) {
    const { parent } = site;
    const captured = targets.target(site);
    const facts: SiteFacts = {
      signature,
      site,
      is2024: policy.is2024,
      list: listOf(site),
      captured,
      omitted: targets.omitted(site),
      harm: lazy(() => targets.harm(site)),
      isPinned:
        parent !== undefined && willHaveList(parent, decisions.get(parent)) && targets.omitted(parent).length > 0,
      isNarrowed: captured.size < targets.today(site).size,
      canList: canList(captured),
      allowBreaking: policy.allowBreaking,
    };
    const proposals = RULES.filter(({ name }) => policy.rules.has(name)).flatMap((rule) =>
      rule.decide(facts).map((proposal) => ({ ...proposal, rule: rule.name })),
    );
    // A new list around this site would not compile on 2024 without one here, whichever rules were chosen.
    const pinnedBy =
      facts.isPinned && parent && !policy.rules.has('overcapture')
        ? decisions.get(parent)?.proposals.find(({ list }) => list === 'write')
        : undefined;
    if (pinnedBy)
      proposals.push(...overcapture.decide(facts).map((proposal) => ({ ...proposal, rule: pinnedBy.rule })));
    const decision = merge(facts, proposals);
    if (decision) decisions.set(site, decision);
  }
  return [...decisions.values()];
}

/** Runs the rules on a function. `alreadyNamed` has the keys of the impl's lifetimes that another function's patch names. */
export function decide(signature: Signature, policy: Policy, alreadyNamed: ReadonlySet<string> = new Set()): Decisions {
  const targets = new CaptureTargets(signature, policy);
  const hasArguments = signature.params.some(({ name }) => name === undefined);
  const pass = (namesArguments: boolean, named: readonly Region[]): Decisions => {
    const hasName = (region: Region): boolean =>
      !isNameless(signature, region) || named.includes(region) || alreadyNamed.has(region.key);
    const sites = decideSites(
      signature,
      policy,
      targets,
      (captured) => (namesArguments || !hasArguments) && [...captured].every(hasName),
    );
    const lists = sites.flatMap(({ list, isHeldBack }) => (list && !isHeldBack ? [list] : []));
    const isNaming = hasArguments && lists.length > 0;
    // An elided lifetime cannot move from an `impl Trait` argument into a bound.
    const moved = isNaming ? signature.regions.filter(({ owner }) => owner === 'apit') : [];
    const omissions = signature.sites
      .map((site) => ({
        captured: targets.target(site),
        omitted: targets.omitted(site),
        isListed: willHaveList(
          site,
          sites.find((decision) => decision.site === site),
        ),
      }))
      .filter(({ omitted }) => omitted.length > 0);
    return {
      sites,
      omissions,
      namesArguments: isNaming,
      namedRegions: unique([...lists.flat().filter((region) => isNameless(signature, region)), ...moved]),
    };
  };
  const first = pass(false, []);
  // Names that one site brings let the outlives rule act on the others, which a second run would otherwise find.
  return first.namesArguments || first.namedRegions.length > 0 ? pass(first.namesArguments, first.namedRegions) : first;
}
