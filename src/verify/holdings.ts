import type { Site } from '../captures/signature.js';
import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import { cached } from '../support/collections.js';
import type { Diagnostic } from './trial.js';

/** "hidden type captures lifetime that does not appear in bounds" */
const HIDDEN_CAPTURE = 'E0700';

/**
 * The lifetimes that one function's results are known to hold. Lists start as narrow as they can be and grow with each
 * error. As every callee is then at most as wide as it will end up, no error is a false alarm.
 */
export class Holdings {
  /** By a site's offset, the keys of its lifetimes. */
  readonly held = new Map<number, Set<string>>();
  private readonly tried = new Set<string>();
  private onTrial: { keys: Set<string>; key: string } | undefined;

  /** Adds the lifetimes that the errors in a function ask for. False if its lists are not what they are about. */
  widen(patch: FunctionPatch, errors: readonly Diagnostic[], mayGuess: boolean): boolean {
    if (this.onTrial) {
      this.onTrial.keys.add(this.onTrial.key);
      this.onTrial = undefined;
      return true;
    }
    const listed = changesMade(patch).flatMap(({ site, list }) =>
      list
        ? [{ site, omitted: site.inScope.filter((region) => !list.includes(region) && region.owner !== 'binder') }]
        : [],
    );
    const additions = errors
      .filter(({ code }) => code === HIDDEN_CAPTURE)
      .flatMap(({ marks }) => {
        const opaque = marks.find(({ label }) => label.startsWith('opaque type'));
        const origin = marks.find(({ label }) => label.startsWith('hidden type'));
        const found = listed.findLast(
          ({ site: { node } }) => opaque && node.start <= opaque.start && opaque.start < node.end,
        );
        // rustc does not always say which lifetime it means; a wrong guess is pruned later.
        const region =
          found?.omitted.find(({ start }) => origin && origin.start <= start && start < origin.end) ??
          found?.omitted[0];
        return found && region ? [{ site: found.site, key: region.key }] : [];
      });
    const guesses = mayGuess
      ? listed.flatMap(({ site, omitted: [region] }) => (region ? [{ site, key: region.key }] : []))
      : [];
    const fresh = (additions.length > 0 ? additions : guesses).filter(({ site, key }) => !this.keysOf(site).has(key));
    for (const { site, key } of fresh) this.keysOf(site).add(key);
    return fresh.length > 0;
  }

  /** After a clean build, takes one lifetime out again to see whether a later one has made it needless. */
  prune(): boolean {
    this.onTrial = undefined;
    for (const [start, keys] of this.held) {
      const key = keys.size > 1 ? [...keys].slice(0, -1).find((one) => !this.tried.has(`${start} ${one}`)) : undefined;
      if (key === undefined) continue;
      this.tried.add(`${start} ${key}`);
      keys.delete(key);
      this.onTrial = { keys, key };
      return true;
    }
    return false;
  }

  private keysOf({ node }: Site): Set<string> {
    return cached(this.held, node.start, () => new Set<string>());
  }
}
