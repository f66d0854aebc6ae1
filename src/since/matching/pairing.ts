// Pairs the functions of two revisions. One path can have several functions, under different `cfg`s or in the impls of
// `S<u8>` and `S<u16>`. So pairing goes in rounds, from the closest match to the loosest, and a function that has found
// its partner takes no part in later rounds.
import type { RpitFunction } from '../../scan/rpit-function.js';
import { append, groupBy, unique } from '../../support/collections.js';
import { conditionsOf, type NamedFunction, selfTypeText, signatureText } from './identity.js';

/** Gives the keys of a function in one round. Two functions are paired if they share a key. */
type Round = (named: NamedFunction) => string[];
type Detail = (fn: RpitFunction) => unknown;

const argumentCount: Detail = ({ header }) => header.arguments.length;

function keyOf(path: string, fn: RpitFunction, details: readonly Detail[]): string {
  return JSON.stringify([path, ...details.map((detail) => detail(fn))]);
}

function samePath(...details: Detail[]): Round {
  return ({ fn, path }) => [keyOf(path, fn, details)];
}

function sameFallbackPath(...details: Detail[]): Round {
  return ({ fn, fallbackPaths }) => fallbackPaths().map((path) => keyOf(path, fn, details));
}

const CLOSE_ROUNDS = [samePath(conditionsOf, signatureText), samePath(argumentCount, conditionsOf, selfTypeText)];
const LOOSE_ROUNDS = [
  samePath(argumentCount, selfTypeText),
  samePath(argumentCount, conditionsOf),
  samePath(argumentCount),
  sameFallbackPath(argumentCount, conditionsOf),
  sameFallbackPath(argumentCount),
  // These pairs cannot be compared, but they are counted.
  samePath(),
  sameFallbackPath(),
];

export class Pairing {
  /** Each current function that has a partner, with its earlier versions. */
  readonly pairs = new Map<RpitFunction, RpitFunction[]>();
  unpairedEarlier: NamedFunction[] = [];
  unpairedNow: NamedFunction[] = [];

  /** Adds functions, and pairs those that are certainly the same. */
  add(earlier: readonly NamedFunction[], now: readonly NamedFunction[]): this {
    this.unpairedEarlier = [...this.unpairedEarlier, ...earlier];
    this.unpairedNow = [...this.unpairedNow, ...now];
    for (const round of CLOSE_ROUNDS) this.pairBy(round);
    return this;
  }

  /** Pairs the remaining functions as well as it can. */
  finish(): this {
    for (const round of LOOSE_ROUNDS) this.pairBy(round);
    return this;
  }

  private pairBy(round: Round): void {
    if (this.unpairedEarlier.length === 0 || this.unpairedNow.length === 0) return;
    const keyed = this.unpairedEarlier.flatMap((named) => round(named).map((key) => ({ key, named })));
    const byKey = groupBy(keyed, ({ key }) => key);
    const paired = new Set<NamedFunction>();
    for (const now of this.unpairedNow) {
      for (const { named } of unique(round(now)).flatMap((key) => byKey.get(key) ?? [])) {
        if (!this.pairs.get(now.fn)?.includes(named.fn)) append(this.pairs, now.fn, named.fn);
        paired.add(named).add(now);
      }
    }
    this.unpairedEarlier = this.unpairedEarlier.filter((named) => !paired.has(named));
    this.unpairedNow = this.unpairedNow.filter((named) => !paired.has(named));
  }
}
