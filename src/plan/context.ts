import type { PositionsBySite } from '../rules/captures/policy.js';
import type { FileError } from '../support/errors.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Skip } from '../scan/skips.js';
import type { Source } from '../syntax/source.js';

/** What planning needs to know of the run. */
export interface PlanContext {
  selection: Selection;
  /** The sites of the run that are no part of any function that can be planned. */
  unreadable: readonly UnreadableSite[];
  /** The unreadable sites that the user has opted out. Their callers must wait too. */
  optedOut?: readonly Skip[] | undefined;
  /** Under `--since`, what the sites of each function captured then. */
  earlier?: ReadonlyMap<RpitFunction, PositionsBySite> | undefined;
  options: SourceOptions;
  /** A place as messages show it: `path:line`, or the path alone. */
  show(source: Source, offset?: number): string;
  /** Takes a fault that costs one file. */
  report: (error: FileError) => void;
}
