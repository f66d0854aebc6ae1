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

/** How a function is named in a call: plainly, after its type (`Self::f`), or with lifetimes (`f::<'a>`). */
export type CallForm = 'plain' | 'through-type' | 'with-lifetimes';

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
  /** The calls from functions whose own `use<..>` counts on harmless lifetimes being shortened. */
  calls?: ReadonlySet<CallForm> | undefined;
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

  /** The omitted lifetimes that are not harmless; undefined if there is no harm. */
  harm(site: Site): Region[] | undefined {
    const { linted, is2024 } = this.policy;
    const omitted = this.omitted(site);
    const captured = this.target(site);
    const isLinted = is2024 ? undefined : linted?.has(site.node.start);
    const pinned = this.capturedByOthers(site);
    const harmful = omitted.filter(
      (region) =>
        (isLinted !== false && !isHarmless(this.signature, region, captured, pinned)) ||
        this.cannotBeShortened(region, captured),
    );
    return harmful.length > 0 ? harmful : isLinted ? omitted : undefined;
  }

  /**
   * A lifetime that the lint calls harmless can still break a caller with a list of its own. Before 2024 we go beyond the
   * lint only for such a caller in sight; on 2024 the mere chance of one keeps a list.
   */
  private cannotBeShortened(region: Region, captured: Captures): boolean {
    const { calls, is2024 } = this.policy;
    if (calls?.has(region.owner === 'impl' ? 'through-type' : 'with-lifetimes')) return true;
    return (is2024 || calls !== undefined) && resistsShortening(this.signature, region, captured);
  }

  private mentionedOrHeld(site: Site, counts: (bound: SiteBound) => boolean): Set<Region> {
    const captured = mentionedBy(site, counts, (child) => this.target(child));
    const held = this.policy.held?.get(site.node.start);
    for (const region of site.inScope) if (held?.has(region.key)) captured.add(region);
    return captured;
  }

  private narrowest(site: Site): Captures {
    const { rules } = this.policy;
    const stays = ({ role }: SiteBound): boolean =>
      role === 'trait' ||
      (role === 'captures' && !rules.has('captures-trick')) ||
      (role === 'outlives' && !rules.has('outlives-trick'));
    const captured = this.mentionedOrHeld(site, stays);
    // An outlives bound that has to stay mentions its lifetime, which may keep another one in turn.
    for (let size = -1; size !== captured.size;) {
      size = captured.size;
      for (const bound of site.bounds) {
        if (bound.role === 'outlives' && notOutliving(this.signature, site, captured, bound.region).length > 0)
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
