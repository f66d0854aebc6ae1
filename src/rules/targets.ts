import {
  type Captures,
  isHarmless,
  listOf,
  mentionedBy,
  notOutliving,
  resistsShortening,
} from '../captures/capture-set.js';
import type { Signature, Site, SiteBound } from '../captures/signature.js';
import type { Region } from '../resolve/types.js';
import { cached } from '../support/collections.js';
import type { RuleName } from './rule.js';

/** Why callers cannot count on shortening a harmless lifetime, if they cannot. `resists` tells whether a bound fixes it. */
export type ShorteningObstacle = (region: Region, resists: boolean) => string | undefined;

export interface Policy {
  is2024: boolean;
  rules: ReadonlySet<RuleName>;
  allowBreaking: boolean;
  /** Narrow each site to what its bounds mention and its body holds. */
  tighten: boolean;
  /** No caller needs a list: on 2024 each one goes, and before it nothing is written. */
  isUnlisted?: boolean | undefined;
  /** By a site's offset: the keys of the lifetimes that rustc has said its body holds. */
  held?: ReadonlyMap<number, ReadonlySet<string>> | undefined;
  /** The offsets of the sites that rustc's own lint lists, where it has run on this function. */
  linted?: ReadonlySet<number> | undefined;
  shorteningObstacle: ShorteningObstacle;
  /** An outlives bound goes only where declared bounds make up for it, whatever the argument types imply. */
  needsDeclaredBounds?: boolean;
  /** A list is written only where it is needed, never to tidy. */
  avoidsLists?: boolean;
}

/** The omitted lifetimes that it would cost callers to capture, and why where rustc's lint would not say so. */
export interface Harm {
  regions: Region[];
  cause?: string | undefined;
}

/** What each site of a function captures today, what it is to capture, and what the difference from 2024 costs. */
export class CaptureTargets {
  private readonly targets = new Map<Site, Captures>();

  constructor(
    private readonly signature: Signature,
    private readonly policy: Policy,
  ) {}

  today(site: Site): Captures {
    const list = listOf(site);
    if (list) return new Set(list.mentions);
    if (this.policy.is2024 || this.signature.isInTrait) return new Set(site.inScope);
    return this.mentionedOrHeld(site, () => true);
  }

  target(site: Site): Captures {
    return cached(this.targets, site, () => (this.policy.tighten ? this.narrowest(site) : this.today(site)));
  }

  omitted(site: Site): Region[] {
    const captured = this.target(site);
    return site.inScope.filter((region) => !captured.has(region));
  }

  harm(site: Site): Harm | undefined {
    const { signature, policy } = this;
    const omitted = this.omitted(site);
    const captured = this.target(site);
    const isLinted = policy.is2024 ? undefined : policy.linted?.has(site.node.start);
    const pinned = this.capturedByOthers(site);
    const harmful =
      isLinted === false ? [] : omitted.filter((region) => !isHarmless(signature, region, captured, pinned));
    if (harmful.length > 0 || isLinted) return { regions: harmful.length > 0 ? harmful : omitted };
    const causes = omitted.map((region) => {
      const resists = resistsShortening(signature, region, captured);
      // On 2024 the list is there already, so the mere chance of a caller keeps it.
      return resists && policy.is2024 ? 'a bound fixes it' : policy.shorteningObstacle(region, resists);
    });
    const regions = omitted.filter((_, index) => causes[index] !== undefined);
    return regions.length > 0 ? { regions, cause: causes.find(Boolean) } : undefined;
  }

  private mentionedOrHeld(site: Site, counts: (bound: SiteBound) => boolean): Set<Region> {
    const captured = mentionedBy(site, counts, (child) => this.target(child));
    const held = this.policy.held?.get(site.node.start);
    for (const region of site.inScope) if (held?.has(region.key)) captured.add(region);
    return captured;
  }

  private narrowest(site: Site): Captures {
    const { signature } = this;
    const { rules, needsDeclaredBounds } = this.policy;
    const facts = needsDeclaredBounds ? signature.declaredFacts : signature.facts;
    const stays = ({ role }: SiteBound): boolean =>
      role === 'trait' ||
      (role === 'captures' && !rules.has('captures-trick')) ||
      (role === 'outlives' && !rules.has('outlives-trick'));
    const captured = this.mentionedOrHeld(site, stays);
    // An outlives bound that has to stay mentions its lifetime, which may keep another one in turn.
    for (let size = -1; size !== captured.size;) {
      size = captured.size;
      for (const bound of site.bounds) {
        if (bound.role === 'outlives' && notOutliving(signature, facts, captured, bound.region).length > 0)
          captured.add(bound.region);
      }
    }
    return captured;
  }

  private capturedByOthers(site: Site): Captures {
    const encloses = ({ node }: Site): boolean => node.start < site.node.start && site.node.end <= node.end;
    // On 2024 an enclosing site captures everything whether it needs to or not; only what its traits say is fixed.
    const capturedBy = (other: Site): Captures =>
      this.policy.is2024 && encloses(other)
        ? mentionedBy(
            other,
            ({ role }) => role === 'trait',
            () => new Set(),
          )
        : this.target(other);
    return new Set(this.signature.sites.flatMap((other) => (other === site ? [] : [...capturedBy(other)])));
  }
}
