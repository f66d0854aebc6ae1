import type { ReviewKind } from '../rules/fix.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Location, Position } from './location.js';

/** A package that the upgrade moves to edition 2024. */
export interface MovedPackage {
  name: string;
  /** The package's edition before the upgrade. If its targets differ, the oldest of their editions. */
  from: Edition;
}

/** A warning about a new edition that the patch does not fix. */
export interface MigrationWarning extends Location {
  lint: string;
  message: string;
  /** False if the change cannot be observed, such as an earlier drop that only frees memory. */
  matters: boolean;
}

/** Code whose `cfg` condition was false in every build, so that the compiler did not check it. */
export interface LeftOutCode extends Location {
  condition: string;
  /** The command that would check the code. Null if we know of no platform where the condition holds. */
  command: string | null;
}

/** The command under which the doctests appear in `Upgrade.builds`. We only compile doctests, and never run them. */
export const DOCTEST_COMMAND = 'cargo test --doc';

/** A build that the upgrade checked before and after the patch, or could not check. */
export interface UpgradeBuild {
  /** The cargo command that repeats this build. */
  command: string;
  status: 'checked' | 'failed-before' | 'not-installed' | 'over-limit';
  /** Why the build, or a part of it, was not checked. */
  reason: string | null;
  /** The command that would make this build possible on this machine, such as `rustup target add`. */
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

/** The results of an upgrade, other than its findings. Positions refer to the unpatched files. */
export interface Upgrade {
  /** The packages that move to edition 2024. Empty if all were on 2024 already, or if the upgrade is refused. */
  moved: MovedPackage[];
  settings: ChangedSetting[];
  builds: UpgradeBuild[];
  /** The places to review before merging, with the riskiest first. */
  review: ReviewItem[];
  warnings: MigrationWarning[];
  leftOut: LeftOutCode[];
  /** Further advice for the user. If the upgrade is refused, this says what to do about it. */
  advice: string[];
}
