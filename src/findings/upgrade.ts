import type { ReviewKind } from '../rules/fix.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Location, Position } from './location.js';

export interface MovedPackage {
  name: string;
  /** The oldest edition among its targets. */
  from: Edition;
}

/** A warning about a new edition that the patch does not fix. */
export interface MigrationWarning extends Location {
  lint: string;
  message: string;
  /** False if the change cannot be observed, such as an earlier drop that only frees memory. */
  matters: boolean;
}

/** A `cfg` that held in no build, so that the compiler did not check the code under it. */
export interface LeftOutCode extends Location {
  condition: string;
  /** The command that would check it; null if we know of no platform that has it. */
  command: string | null;
}

/** Stands for the doctests among an upgrade's builds. They are compiled and never run. */
export const DOCTEST_COMMAND = 'cargo test --doc';

/** A build that the upgrade checked before and after the patch, or could not check. */
export interface UpgradeBuild {
  /** The command that repeats it. */
  command: string;
  status: 'checked' | 'failed-before' | 'not-installed' | 'over-limit';
  /** Why it was not checked, or which part of it was not. */
  reason: string | null;
  /** The command that would let it be checked here, such as `rustup target add`. */
  help: string | null;
}

/** A place that a person should read before merging the patch. */
export interface ReviewItem {
  kind: ReviewKind;
  path: string;
  /** Null for a whole file. */
  start: Position | null;
  message: string;
}

/** A setting that the patch changes in a manifest or in a tool's configuration. */
export interface ChangedSetting {
  path: string;
  key: string;
  /** Null if the key is removed. */
  value: string | null;
}

/** What an upgrade does beside its findings. Positions are those of the unpatched files. */
export interface Upgrade {
  /** Empty if all were on 2024 already, or if the upgrade is refused. */
  moved: MovedPackage[];
  settings: ChangedSetting[];
  builds: UpgradeBuild[];
  /** The most dangerous first. */
  review: ReviewItem[];
  warnings: MigrationWarning[];
  leftOut: LeftOutCode[];
  /** What else a person should know. If the upgrade is refused, what they can do about that. */
  advice: string[];
}
