import type { PositionsBySite } from '../rules/captures/policy.js';
import { append, firstFound, groupBy, unique } from '../support/collections.js';
import type { FunctionVersion } from './version.js';

/** Finds what became of the functions of one package. */
export class Matching {
  private readonly byPublicKey = new Map<string, FunctionVersion[]>();
  private readonly byPrivateKey: Map<string, FunctionVersion[]>;
  /** Those that are no longer where they were. */
  private readonly moved: Map<string, FunctionVersion[]>;

  constructor(earlier: readonly FunctionVersion[], current: readonly FunctionVersion[]) {
    for (const version of earlier) for (const key of version.publicKeys) append(this.byPublicKey, key, version);
    const before2024 = earlier.filter(({ edition }) => edition < 2024);
    const present = new Set(current.map(({ privateKey }) => privateKey));
    this.byPrivateKey = groupBy(earlier, ({ privateKey }) => privateKey);
    this.moved = groupBy(
      before2024.filter(({ privateKey }) => !present.has(privateKey)),
      ({ looseKey }) => looseKey,
    );
  }

  /**
   * The earlier versions of a function with the same argument types: several only where nothing tells them apart.
   * With `isHelper`, a widened function calls it, and cannot be restored without it.
   */
  earlierVersionsOf(
    { publicKeys, privateKey, looseKey, edition, argumentTypes, conditions }: FunctionVersion,
    isHelper = false,
  ): FunctionVersion[] {
    const having = (all: readonly FunctionVersion[] = []): FunctionVersion[] =>
      unique(all).filter((one) => one.argumentTypes.some((text, index) => text === argumentTypes[index]));
    const found = firstFound([
      (): FunctionVersion[] => having(publicKeys.flatMap((key) => this.byPublicKey.get(key) ?? [])),
      // Only a raised edition changes a private function behind its author's back.
      (): FunctionVersion[] =>
        edition === 2024
          ? having(this.byPrivateKey.get(privateKey)).filter((one) => isHelper || one.edition < 2024)
          : [],
      (): FunctionVersion[] => (edition === 2024 ? having(this.moved.get(looseKey)) : []),
    ]);
    const twins = found.filter((one) => one.conditions === conditions);
    return twins.length > 0 ? twins : found;
  }
}

/** What each site of a function captured. Where the sites no longer line up, each may have all that the result borrowed. */
export function earlierCaptures(current: FunctionVersion, versions: readonly FunctionVersion[]): PositionsBySite {
  const at = ({ captures, borrowed }: FunctionVersion, index: number): string[] => [
    ...((captures.length === current.captures.length && captures[index]) || borrowed),
  ];
  return current.captures.map((_, index) => new Set(versions.flatMap((version) => at(version, index))));
}
