import type { Edition } from '../workspace/edition.js';
import type { Location } from './model.js';

export interface MovedPackage {
  name: string;
  /** The oldest edition among its targets. */
  from: Edition;
}

/** A warning about a new edition that no tool has acted on. */
export interface MigrationWarning extends Location {
  lint: string;
  message: string;
}

/** A `cfg` that held in no build, so that the code under it was neither fixed nor checked. */
export interface LeftOutCode extends Location {
  condition: string;
}

/** What an upgrade does beside its findings. Places are those of the unpatched files. */
export interface Upgrade {
  /** Empty if all were on 2024 already, or if the upgrade is refused. */
  moved: MovedPackage[];
  warnings: MigrationWarning[];
  leftOut: LeftOutCode[];
  /** What else a person should look at. If the upgrade is refused, what may cure that. */
  advice: string[];
}
