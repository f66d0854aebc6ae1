import type { SourceOptions } from '../scan/options.js';

export interface UpgradeOptions extends SourceOptions {
  /** Keep only the `use<..>` bounds that a caller needs. Implies `verify`. */
  minimal?: boolean | undefined;
  /** Under `upgrade`, change only captures and manifests. */
  noCargoFix?: boolean | undefined;
  /** Under `upgrade`, check only the build that `cargo` describes, and no other features or targets. */
  singleBuild?: boolean | undefined;
  /** Keep formatted the files that rustfmt finds formatted. An upgrade always does. */
  rustfmt?: boolean | undefined;
}
