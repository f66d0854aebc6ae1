import {
  capturedAsWritten,
  type CapturedLifetimes,
  confusesProjection,
  isHarmless,
  useBoundOf,
  mentionedBy,
  notOutliving,
  resistsShortening,
} from '../../captures/capture-set.js';
import { regionsAt } from '../../captures/positions.js';
import type { Signature, Site, ImplTraitBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import { cached } from '../../support/collections.js';
import type { CapturePolicy } from './policy.js';
import type { HarmfulCaptures, WidenedCaptures } from './rule.js';

/**
 * For each `impl Trait` of a function: what it captures now, what it should capture, and whether capturing more would
 * restrict callers.
 */
export class CaptureAnalysis {
  private readonly targets = new Map<Site, CapturedLifetimes>();
  private readonly widenings = new Map<Site, WidenedCaptures | undefined>();

  constructor(
    private readonly signature: Signature,
    private readonly policy: CapturePolicy,
  ) {}

  /**
   * The lifetimes that an `impl Trait` captures before the patch. If its bounds decide that, as they do before edition
   * 2024, the lifetimes that rustc says the body borrows are included too.
   */
  today(site: Site): CapturedLifetimes {
    const { signature, policy } = this;
    return useBoundOf(site) || policy.is2024 || signature.isInTrait
      ? this.written(site)
      : this.required(site, () => true);
  }

  /** The lifetimes that an `impl Trait` should capture after the patch. */
  target(site: Site): CapturedLifetimes {
    return cached(this.targets, site, () => {
      if (this.policy.tighten) return this.narrowest(site);
      const earlier = this.widening(site)?.earlier;
      if (earlier) return new Set([...earlier, ...this.required(site, ({ role }) => role === 'trait')]);
      const today = [...this.today(site)].filter(({ key }) => !this.policy.removedLifetimes?.has(key));
      return new Set([...today, ...(this.policy.hasCaptureError ? this.required(site, () => true) : [])]);
    });
  }

  /** The lifetimes in scope that an `impl Trait` should not capture. */
  omitted(site: Site): Region[] {
    const captured = this.target(site);
    return site.inScope.filter((region) => !captured.has(region) && !this.policy.removedLifetimes?.has(region.key));
  }

  /** Which of the omitted lifetimes would restrict callers if they were captured. */
  harm(site: Site): HarmfulCaptures | undefined {
    const { is2024, lintedSites } = this.policy;
    const omitted = this.omitted(site);
    const isLinted = is2024 ? undefined : lintedSites?.has(site.node.start);
    const pinned = this.capturedByOthers(site, (other) => this.target(other));
    // On edition 2024, the `use<..>` is already written or `--tighten` asked for it, so keep it if any caller could
    // need it.
    const harm = this.harmOf(omitted, this.target(site), isLinted === false ? undefined : pinned, is2024);
    return harm ?? (isLinted ? { regions: omitted } : undefined);
  }

  /**
   * The lifetimes that an `impl Trait` captures but did not at the `--since` revision. Undefined if all are harmless.
   */
  widening(site: Site): WidenedCaptures | undefined {
    return cached(this.widenings, site, () => {
      const earlier = this.earlier(site);
      if (!earlier) return undefined;
      const now = this.written(site);
      const extra = [...now].filter((region) => !earlier.has(region));
      const pinned = this.capturedByOthers(site, (other) => this.earlier(other) ?? this.written(other));
      // If the enclosing `impl Trait` is narrowed to its earlier captures, this one must be too, even for harmless
      // lifetimes.
      const isPinned = site.parent && this.widening(site.parent) && extra.length > 0;
      const { regions } = this.harmOf(extra, earlier, pinned, false) ?? (isPinned ? { regions: extra } : {});
      return regions && { earlier, now, regions };
    });
  }

  written(site: Site): CapturedLifetimes {
    return capturedAsWritten(this.signature, site, this.policy.is2024);
  }

  private earlier(site: Site): CapturedLifetimes | undefined {
    const { signature, policy } = this;
    const positions = policy.rules.has('widened-capture') ? policy.earlier?.[signature.sites.indexOf(site)] : undefined;
    return positions && new Set(regionsAt(signature, site, positions));
  }

  /**
   * Which of the `extra` lifetimes would restrict callers if they were captured as well as `captured`.
   *
   * @param pinned the lifetimes that the function's other `impl Trait` types capture. Undefined if rustc's lint has
   * already found all of `extra` harmless.
   * @param isCautious if a bound could keep callers from shortening a lifetime, treat it as harmful without searching
   * for such a caller
   */
  private harmOf(
    extra: Region[],
    captured: CapturedLifetimes,
    pinned: CapturedLifetimes | undefined,
    isCautious: boolean,
  ): HarmfulCaptures | undefined {
    const { signature, policy } = this;
    // A trait's method and its implementations must capture the same, so no lifetime counts as harmless there.
    const harmful = extra.filter(
      (region) => signature.isInTrait || (pinned && !isHarmless(signature, region, captured, pinned)),
    );
    if (harmful.length > 0) return { regions: harmful };
    const causes = extra.map((region) => {
      if (confusesProjection(signature, region, captured))
        return 'it equals a lifetime of an associated type, and rustc may then reject the body';
      const resists = resistsShortening(signature, region, captured);
      return resists && isCautious
        ? 'a trait bound or an outlives bound may keep callers from shortening it'
        : policy.shorteningObstacle(region, resists);
    });
    const regions = extra.filter((_, index) => causes[index] !== undefined);
    return regions.length > 0 ? { regions, cause: causes.find(Boolean) } : undefined;
  }

  /**
   * The lifetimes that an `impl Trait` must capture: those in the bounds for which `counts` is true, and those that the
   * body borrows. In a trait or a trait impl, rustc also requires every lifetime of the trait's or impl's header.
   */
  private required(site: Site, counts: (bound: ImplTraitBound) => boolean): Set<Region> {
    const { signature, policy } = this;
    return new Set([
      ...mentionedBy(site, counts, (child) => this.target(child)),
      ...regionsAt(signature, site, policy.borrowedByBody?.[signature.sites.indexOf(site)]),
      ...site.inScope.filter(({ owner }) => signature.isInTrait && owner === 'impl'),
    ]);
  }

  /** The fewest lifetimes that an `impl Trait` can capture, for `--tighten`. */
  private narrowest(site: Site): CapturedLifetimes {
    const { signature } = this;
    const { rules, needsDeclaredBounds, droppedOutlivesBounds = [] } = this.policy;
    const facts = needsDeclaredBounds ? signature.declaredFacts : signature.facts;
    const stays = ({ role, node }: ImplTraitBound): boolean =>
      role === 'trait' ||
      (role === 'captures' && !rules.has('captures-trick')) ||
      (role === 'outlives' &&
        !droppedOutlivesBounds.includes(node) &&
        (signature.isInTrait || !rules.has('outlives-trick')));
    const captured = this.required(site, stays);
    // A `+ 'a` that cannot be dropped captures `'a`, which may keep another such bound from being dropped.
    for (let size = -1; size !== captured.size;) {
      size = captured.size;
      for (const bound of site.bounds.filter(({ node }) => !droppedOutlivesBounds.includes(node))) {
        if (bound.role === 'outlives' && notOutliving(signature, facts, captured, bound.region).length > 0)
          captured.add(bound.region);
      }
    }
    return captured;
  }

  private capturedByOthers(site: Site, capturesOf: (other: Site) => CapturedLifetimes): CapturedLifetimes {
    const encloses = ({ node }: Site): boolean => node.start < site.node.start && site.node.end <= node.end;
    // On edition 2024 an enclosing `impl Trait` captures everything by default. Only the lifetimes in its trait bounds
    // are ones that it needs.
    const capturedBy = (other: Site): CapturedLifetimes =>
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
