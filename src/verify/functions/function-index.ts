import type { RpitFunction } from '../../scan/rpit-function.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import { groupBy, partitionPoint } from '../../support/collections.js';
import { byOffset, type PositionKeyFn } from '../loop/baseline.js';

/**
 * Where a function is, as offsets in its file. In a doctest, token offsets are relative to the doctest, so they differ.
 */
interface FunctionExtent {
  fn: RpitFunction;
  start: number;
  endOfHeader: number;
  end: number;
}

function extentOf(fn: RpitFunction): FunctionExtent {
  const { tokens, first, body, last } = fn.item;
  const { offset } = fn.enclosure.scope.source;
  return {
    fn,
    start: offset + tokens.start(first),
    endOfHeader: offset + tokens.start(body ?? last),
    end: offset + tokens.end(last),
  };
}

/** Finds the function that contains a given position in a file. */
export class FunctionIndex {
  private readonly byFile: Map<string, FunctionExtent[]>;

  constructor(functions: readonly RpitFunction[]) {
    const extents = functions.map(extentOf).sort((a, b) => a.start - b.start);
    this.byFile = groupBy(extents, ({ fn }) => fn.enclosure.scope.source.path);
  }

  /** The innermost function that contains the start of a span. */
  at(span: FileSpan | undefined): RpitFunction | undefined {
    return span && this.extentAt(span)?.fn;
  }

  /**
   * Names a span's position for the baseline. A patch moves code within a function's header, so all spans in a header
   * get the same name.
   */
  readonly placeOf: PositionKeyFn = (span) => {
    const extent = this.extentAt(span);
    return extent && span.start < extent.endOfHeader ? `${span.file}:fn:${extent.start}` : byOffset(span);
  };

  private extentAt({ file, start }: FileSpan): FunctionExtent | undefined {
    const extents = this.byFile.get(file) ?? [];
    for (
      let index = partitionPoint(extents.length, (at) => (extents[at]?.start ?? 0) <= start) - 1;
      index >= 0;
      index--
    )
      if (start < (extents[index]?.end ?? 0)) return extents[index];
    return undefined;
  }
}
