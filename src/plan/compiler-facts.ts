import type { Policy } from '../rules/targets.js';

/** What the compiler has said about one function. Offsets are those of the unpatched file. */
export interface CompilerFacts extends Pick<Policy, 'held' | 'linted' | 'tighten' | 'isUnlisted'> {
  /** The function is part of the build. */
  isChecked: boolean;
  /** By the offset of a path: how many lifetimes it hides. Complete for the function's signature where present. */
  hidden?: ReadonlyMap<number, number> | undefined;
  /** Its breaking patch did break something, so only the safe one is made. */
  isCautious?: boolean;
  /** What rustc said against the breaking one. */
  objection?: string;
  /** Why `--tighten` leaves it as wide as it is. */
  notTightened?: string | undefined;
  /** What rustc said against its cosmetic changes, which are therefore left out. */
  untidied?: string | undefined;
  /** Why its patch was withdrawn. */
  withdrawn?: string | undefined;
}
