import type { FileError } from '../support/errors.js';
import type { SourceOptions } from '../survey/options.js';
import type { Selection } from '../survey/selection.js';
import type { Source } from '../syntax/source.js';
import type { Sight } from '../uses/sight.js';

/** What planning needs to know of the run. */
export interface PlanContext {
  selection: Selection;
  sight: Sight;
  options: SourceOptions;
  /** A place as messages show it: `path:line`, or the path alone. */
  show(source: Source, offset?: number): string;
  /** Takes a fault that costs one file. */
  report: (error: FileError) => void;
}
