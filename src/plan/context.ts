import type { LifetimesByImplTrait } from '../rules/captures/policy.js';
import type { FileError } from '../support/errors.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Skip } from '../scan/skips.js';
import type { Source } from '../syntax/source.js';

/** The files, options and callbacks that planning needs from the current run. */
export interface PlanContext {
  selection: Selection;
  /** Each `impl Trait` whose function could not be read, and so cannot be planned. */
  unreadable: readonly UnreadableSite[];
  /**
   * The `impl Trait` types that could not be read and that the user has opted out. Their functions stay unpatched, so
   * callers of those functions may have to stay unpatched too.
   */
  optedOut?: readonly Skip[] | undefined;
  /** Under `--since`, what each function captured at that revision. */
  earlier?: ReadonlyMap<RpitFunction, LifetimesByImplTrait> | undefined;
  options: SourceOptions;
  /** Formats a location for a message: `path:line`, or the path alone. */
  show(source: Source, offset?: number): string;
  /** Reports an error that affects only one file. The run goes on with the others. */
  report: (error: FileError) => void;
}
