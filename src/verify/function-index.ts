import { groupBy, partitionPoint } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Mark } from './tried-file.js';

/** Finds the function that a place in a file belongs to. */
export class FunctionIndex {
  private readonly byFile: Map<string, RpitFunction[]>;

  /** The functions of each file must be in source order. */
  constructor(functions: readonly RpitFunction[]) {
    this.byFile = groupBy(functions, ({ enclosure }) => enclosure.scope.source.path);
  }

  /** The innermost one. */
  at(mark: Mark | undefined): RpitFunction | undefined {
    if (!mark) return undefined;
    const functions = this.byFile.get(mark.file) ?? [];
    const startsBefore = ({ item }: RpitFunction): boolean => item.tokens.start(item.first) <= mark.start;
    for (
      let index = partitionPoint(functions.length, (at) => startsBefore(functions[at] as RpitFunction)) - 1;
      index >= 0;
      index--
    ) {
      const fn = functions[index];
      if (fn && mark.start < fn.item.tokens.end(fn.item.last)) return fn;
    }
    return undefined;
  }
}
