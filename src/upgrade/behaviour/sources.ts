import { codeMatching, doctestsOf } from '../../scan/all-code.js';
import { lintLevelAt } from '../../scan/lint-levels.js';
import type { ScannedSource } from '../../scan/scanned-source.js';
import type { Selection } from '../../scan/selection.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import { groupBy, memoize } from '../../support/collections.js';
import { guarded } from '../../support/errors.js';
import { treeAt, type TreeWithSiblings } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';

const keepsOwnEdition = memoize(
  (selection: Selection) => new Set<ScannedSource>(doctestsOf(selection).filter(({ hasOwnEdition }) => hasOwnEdition)),
);

/**
 * Reads each file and doctest that matches a pattern, except doctests that name their own edition. One that nests too
 * deeply to be read is added to the selection's errors.
 */
export function readMatchingCode<T>(selection: Selection, pattern: RegExp, read: (scanned: ScannedSource) => T[]): T[] {
  return codeMatching(selection, pattern)
    .filter((scanned) => selection.editable.has(scanned.scope.source.path) && !keepsOwnEdition(selection).has(scanned))
    .flatMap(
      (scanned) =>
        guarded(
          scanned.scope.source.path,
          () => read(scanned),
          (error) => selection.errors.push(error),
        ) ?? [],
    );
}

/** A place of a diagnostic, in the file or the doctest that holds it. */
export interface LocatedCode extends TreeWithSiblings {
  source: Source;
}

const doctestsByFile = memoize((selection: Selection) =>
  groupBy(
    doctestsOf(selection).map(({ scope }) => scope.source),
    ({ path }) => path,
  ),
);

/** The tree at the start of a span. Undefined outside the editable files. */
export function codeAt(selection: Selection, { file, start }: FileSpan): LocatedCode | undefined {
  const doctest = doctestsByFile(selection)
    .get(file)
    ?.find(({ offset, raw }) => offset <= start && start < offset + raw.length);
  const source = doctest ?? selection.scannedSourceOf(file)?.scope.source;
  const found = source && treeAt(source.tokens, source.tokens.at(start - source.offset));
  return found && { ...found, source };
}

/** Whether the user has allowed a lint at a place, which shows that they have checked the code. */
export function isAllowed(selection: Selection, source: Source, offset: number, lint: string): boolean {
  return ['allow', 'expect'].includes(lintLevelAt(selection, source, offset, lint)?.level ?? '');
}
