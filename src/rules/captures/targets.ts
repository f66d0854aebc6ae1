import {
  capturedAsWritten,
  type Captures,
  isHarmless,
  useBoundOf,
  mentionedBy,
  notOutliving,
  resistsShortening,
} from '../../captures/capture-set.js';
import { regionsAt } from '../../captures/positions.js';
import type { Signature, Site, SiteBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import { cached } from '../../support/collections.js';
import type { Policy } from './policy.js';
import type { Harm, Widening } from './rule.js';

/** What each site of a function captures today, what it is to capture, and what the difference from 2024 costs. */
export class CaptureTargets {
  private readonly targets = new Map<Site, Captures>();
  private readonly widenings = new Map<Site, Widening | undefined>();

  constructor(
    private readonly signature: Signature,
    private readonly policy: Policy,
  ) {}

  /** As written; where no list and no edition says otherwise, with what the body is known to hold. */
  today(site: Site): Captures {
    const { signature, policy } = this;
    return useBoundOf(site) || policy.is2024 || signature.isInTrait
      ? this.written(site)
      : this.required(site, () => true);
  }

  target(site: Site): Captures {
    return cached(this.targets, site, () => {
      if (this.policy.tighten) return this.narrowest(site);
      const earlier = this.widening(site)?.earlier;
      if (earlier) return new Set([...earlier, ...this.required(site, ({ role }) => role === 'trait')]);
      const today = [...this.today(site)].filter(({ key }) => !this.policy.removedLifetimes?.has(key));
      return new Set([...today, ...(this.policy.hasCaptureError ? this.required(site, () => true) : [])]);
    });
  }

  omitted(site: Site): Region[] {
    const captured = this.target(site);
    return site.inScope.filter((region) => !captured.has(region) && !this.policy.removedLifetimes?.has(region.key));
  }

  harm(site: Site): Harm | undefined {
    const { is2024, lintedSites } = this.policy;
    const omitted = this.omitted(site);
    const isLinted = is2024 ? undefined : lintedSites?.has(site.node.start);
    const pinned = this.capturedByOthers(site, (other) => this.target(other));
    // On 2024 a list is there already, or asked for, so the mere chance of a caller that needs it is enough.
    const harm = this.harmOf(omitted, this.target(site), isLinted === false ? undefined : pinned, is2024);
    return harm ?? (isLinted ? { regions: omitted } : undefined);
  }

  /** How a site has come to capture more than it did, harmless lifetimes aside. */
  widening(site: Site): Widening | undefined {
    return cached(this.widenings, site, () => {
      const earlier = this.earlier(site);
      if (!earlier) return undefined;
      const now = this.written(site);
      const extra = [...now].filter((region) => !earlier.has(region));
      const pinned = this.capturedByOthers(site, (other) => this.earlier(other) ?? this.written(other));
      // Once the site around it has its list again, this one may capture no more than that.
      const isPinned = site.parent && this.widening(site.parent) && extra.length > 0;
      const { regions } = this.harmOf(extra, earlier, pinned, false) ?? (isPinned ? { regions: extra } : {});
      return regions && { earlier, now, regions };
    });
  }

  written(site: Site): Captures {
    return capturedAsWritten(this.signature, site, this.policy.is2024);
  }

  private earlier(site: Site): Captures | undefined {
    const { signature, policy } = this;
    const positions = policy.rules.has('widened-capture') ? policy.earlier?.[signature.sites.indexOf(site)] : undefined;
    return positions && new Set(regionsAt(signature, site, positions));
  }

  /** `pinned` is undefined where rustc's lint has found all of the `extra` lifetimes harmless. */
  private harmOf(extra: Region[], captured: Captures, pinned: Captures | undefined, isWary: boolean): Harm | undefined {
    const { signature, policy } = this;
    // A trait and its impls have to agree, so no shortcut is taken for one of them.
    const harmful = extra.filter(
      (region) => signature.isInTrait || (pinned && !isHarmless(signature, region, captured, pinned)),
    );
    if (harmful.length > 0) return { regions: harmful };
    const causes = extra.map((region) => {
      const resists = resistsShortening(signature, region, captured);
      return resists && isWary ? 'a bound fixes it' : policy.shorteningObstacle(region, resists);
    });
    const regions = extra.filter((_, index) => causes[index] !== undefined);
    return regions.length > 0 ? { regions, cause: causes.find(Boolean) } : undefined;
  }

  /** What some bounds mention and what the body holds. In a trait or its impl, a list has all of their lifetimes too. */
  private required(site: Site, counts: (bound: SiteBound) => boolean): Set<Region> {
    const { signature, policy } = this;
    return new Set([
      ...mentionedBy(site, counts, (child) => this.target(child)),
      ...regionsAt(signature, site, policy.borrowedByBody?.[signature.sites.indexOf(site)]),
      ...site.inScope.filter(({ owner }) => signature.isInTrait && owner === 'impl'),
    ]);
  }

  private narrowest(site: Site): Captures {
    const { signature } = this;
    const { rules, needsDeclaredBounds, droppedOutlivesBounds = [] } = this.policy;
    const facts = needsDeclaredBounds ? signature.declaredFacts : signature.facts;
    const stays = ({ role, node }: SiteBound): boolean =>
      role === 'trait' ||
      (role === 'captures' && !rules.has('captures-trick')) ||
      (role === 'outlives' &&
        !droppedOutlivesBounds.includes(node) &&
        (signature.isInTrait || !rules.has('outlives-trick')));
    const captured = this.required(site, stays);
    // An outlives bound that has to stay mentions its lifetime, which may keep another one in turn.
    for (let size = -1; size !== captured.size;) {
      size = captured.size;
      for (const bound of site.bounds.filter(({ node }) => !droppedOutlivesBounds.includes(node))) {
        if (bound.role === 'outlives' && notOutliving(signature, facts, captured, bound.region).length > 0)
          captured.add(bound.region);
      }
    }
    return captured;
  }

  private capturedByOthers(site: Site, capturesOf: (other: Site) => Captures): Captures {
    const encloses = ({ node }: Site): boolean => node.start < site.node.start && site.node.end <= node.end;
    // On 2024 an enclosing site captures everything whether it needs to or not; only what its traits say is fixed.
    const capturedBy = (other: Site): Captures =>
      this.policy.is2024 && encloses(other)
        ? mentionedBy(
            other,
            ({ role }) => role === 'trait',
            () => new Set(),
          )
        : capturesOf(other);
    return new Set(this.signature.sites.flatMap((other) => (other === site ? [] : [...capturedBy(other)])));
  }
}
