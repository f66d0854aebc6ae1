import { capturedAsWritten } from '../captures/capture-set.js';
import { positionOf } from '../captures/positions.js';
import type { Signature, Site } from '../captures/signature.js';
import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import type { Region } from '../resolve/types.js';
import type { Tokens } from '../syntax/lex/tokens.js';
import type { Diagnostic } from './trial.js';
import type { Mark } from './tried-file.js';

/** "hidden type captures lifetime that does not appear in bounds" */
export const HIDDEN_CAPTURE = 'E0700';

interface Omission {
  site: Site;
  omitted: Region[];
}

/** The sites that a patch gives a list, and with `withOthers` the rest too, each with what it leaves out. */
function omissionsOf(patch: FunctionPatch, withOthers: boolean): Omission[] {
  const { fn, signature } = patch;
  return signature.sites.flatMap((site) => {
    const list = changesMade(patch).find((change) => change.site === site)?.useBound;
    const captured = list
      ? new Set(list)
      : capturedAsWritten(signature, site, fn.enclosure.scope.crate.edition === 2024);
    const omitted = site.inScope.filter((region) => !captured.has(region) && region.owner !== 'binder');
    return list || withOthers ? [{ site, omitted }] : [];
  });
}

/** Whether rustc points at a lifetime: where it is declared or elided, or where a name that the patch elides stood. */
function isAt(origin: Mark, { start, name }: Region, tokens: Tokens): boolean {
  const isWritten = tokens.some(
    tokens.at(origin.start),
    tokens.at(origin.end) + 1,
    (at) => tokens.spelling(at) === name,
  );
  return (origin.start <= start && start < origin.end) || isWritten;
}

/**
 * The lifetimes that the results of one function, or of a trait's method in any of its impls, are known to hold. Lists
 * start as narrow as they can be and grow with each error. As every callee is then at most as wide as it will end up, no
 * error is a false alarm.
 */
export class Holdings {
  readonly held: (Set<string> | undefined)[] = [];
  private readonly tried = new Set<string>();
  private onTrial: { positions: Set<string>; position: string } | undefined;

  /**
   * Adds the lifetimes that the errors in a function ask for. False if its lists are not what they are about.
   * With `isMending`, its sites may have been too narrow before any patch.
   */
  widen(patch: FunctionPatch, errors: readonly Diagnostic[], isMending: boolean): boolean {
    if (this.onTrial) {
      this.onTrial.positions.add(this.onTrial.position);
      this.onTrial = undefined;
      return true;
    }
    const { fn, signature } = patch;
    const isHeld = (site: Site, region: Region): boolean =>
      this.positionsOf(signature, site).has(positionOf(signature, region, site));
    const omissions = omissionsOf(patch, isMending).map(({ site, omitted }) => ({
      site,
      omitted: omitted.filter((region) => !isHeld(site, region)),
    }));
    const additions = errors
      .filter(({ code }) => code === HIDDEN_CAPTURE)
      .flatMap(({ marks }) => {
        const opaque = marks.find(({ label }) => label.startsWith('opaque type'));
        const origin = marks.find(({ label }) => label.startsWith('hidden type'));
        const found = omissions.findLast(
          ({ site: { node } }) => opaque && node.start <= opaque.start && opaque.start < node.end,
        );
        // rustc does not always say which lifetime it means; a wrong guess is pruned later.
        const region = found?.omitted.find((one) => origin && isAt(origin, one, fn.item.tokens)) ?? found?.omitted[0];
        return found && region ? [{ site: found.site, region }] : [];
      });
    // Only on a crate that is really on 2024, or in a mend, does a list take away anything that the body might need.
    const mayGuess = isMending || fn.enclosure.scope.crate.edition === 2024;
    const guesses = mayGuess
      ? omissions.flatMap(({ site, omitted: [region] }) => (region ? [{ site, region }] : []))
      : [];
    const fresh = additions.length > 0 ? additions : guesses;
    for (const { site, region } of fresh) this.positionsOf(signature, site).add(positionOf(signature, region, site));
    return fresh.length > 0;
  }

  /** After a clean build, takes one lifetime out again to see whether a later one has made it needless. */
  prune(): boolean {
    this.onTrial = undefined;
    for (const [index, positions] of this.held.entries()) {
      const position = [...(positions ?? [])].slice(0, -1).find((one) => !this.tried.has(`${index} ${one}`));
      if (!positions || position === undefined) continue;
      this.tried.add(`${index} ${position}`);
      positions.delete(position);
      this.onTrial = { positions, position };
      return true;
    }
    return false;
  }

  forget(): void {
    this.held.length = 0;
    this.onTrial = undefined;
  }

  private positionsOf({ sites }: Signature, site: Site): Set<string> {
    return (this.held[sites.indexOf(site)] ??= new Set());
  }
}
