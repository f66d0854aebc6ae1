// Pairs the functions of two revisions. One path can have several functions, under different `cfg`s or in the impls of
// `S<u8>` and `S<u16>`. So pairing goes in rounds, from the closest match to the loosest, and a function that has found
// its partner takes no part in later rounds.
import type { RpitFunction } from '../../scan/rpit-function.js';
import { append, groupBy, unique } from '../../support/collections.js';
import { conditionsOf, type FunctionAtPath, selfTypeText, signatureText } from './identity.js';

/** Gives the keys of a function in one round. Two functions are paired if they share a key. */
type PairingRound = (named: FunctionAtPath) => string[];
type FunctionProperty = (fn: RpitFunction) => unknown;

const argumentCount: FunctionProperty = ({ header }) => header.arguments.length;

function keyOf(path: string, fn: RpitFunction, details: readonly FunctionProperty[]): string {
  return JSON.stringify([path, ...details.map((detail) => detail(fn))]);
}

function samePath(...details: FunctionProperty[]): PairingRound {
  return ({ fn, path }) => [keyOf(path, fn, details)];
}

function sameFallbackPath(...details: FunctionProperty[]): PairingRound {
  return ({ fn, fallbackPaths }) => fallbackPaths().map((path) => keyOf(path, fn, details));
}

const CLOSE_ROUNDS = [samePath(conditionsOf, signatureText), samePath(argumentCount, conditionsOf, selfTypeText)];
const LOOSE_ROUNDS = [
  samePath(argumentCount, selfTypeText),
  samePath(argumentCount, conditionsOf),
  samePath(argumentCount),
  sameFallbackPath(argumentCount, conditionsOf),
  sameFallbackPath(argumentCount),
  // These last rounds pair functions whose number of arguments has changed. They cannot be compared, but are counted.
  samePath(),
  sameFallbackPath(),
];

export class FunctionPairing {
  /** Each current function that has a partner, with its earlier versions. */
  readonly pairs = new Map<RpitFunction, RpitFunction[]>();
  unpairedEarlier: FunctionAtPath[] = [];
  unpairedNow: FunctionAtPath[] = [];

  /** Adds functions, and pairs those that are certainly the same. */
  add(earlier: readonly FunctionAtPath[], now: readonly FunctionAtPath[]): this {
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

  private pairBy(round: PairingRound): void {
    if (this.unpairedEarlier.length === 0 || this.unpairedNow.length === 0) return;
    const keyed = this.unpairedEarlier.flatMap((named) => round(named).map((key) => ({ key, named })));
    const byKey = groupBy(keyed, ({ key }) => key);
    const paired = new Set<FunctionAtPath>();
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
