// Gives access to every file and doctest of a run. `Selection.sources` has only the code that may return `impl Trait`.
import { allDoctests } from '../resolve/doctests.js';
import { memoize } from '../support/collections.js';
import { guarded } from '../support/errors.js';
import type { Source } from '../syntax/source.js';
import { scannedDoctest, type ScannedSource, withoutRepeats } from './scanned-source.js';
import type { Selection } from './selection.js';

/**
 * A doctest that rustdoc expects to compile. `scope.source` is the doctest's code, and `host` is the file that it
 * documents.
 */
export interface ScannedDoctest extends ScannedSource {
  /** The words after the opening fence, such as `no_run` and `edition2018`. */
  tags: readonly string[];
  /** The doctest has an `edition20xx` tag, so changing its crate's edition does not affect it. */
  hasOwnEdition: boolean;
}

/** The doctests of a Rust file, including those in the Markdown files that it includes. */
export const doctestsOfFile = memoize((file: ScannedSource): ScannedDoctest[] =>
  allDoctests(file.scope.source, file.scope.crate).map((doctest) => ({
    ...scannedDoctest(file, doctest),
    tags: doctest.tags,
    hasOwnEdition: doctest.edition !== undefined,
  })),
);

/** Every editable Rust file, with the crate that the file belongs to. Files that are only data are included. */
export const filesAndDataOf = memoize((selection: Selection): ScannedSource[] =>
  [...selection.editable].flatMap((file) => {
    const scanned = guarded(
      file,
      () => selection.scannedSourceOf(file),
      () => undefined,
    );
    return scanned ?? [];
  }),
);

/** The editable Rust files, without the files that are only data, such as the inputs of tests. */
export const filesOf = memoize((selection: Selection): ScannedSource[] =>
  filesAndDataOf(selection).filter(({ scope }) => selection.whySkipped(scope.source.path) === undefined),
);

/**
 * The doctests of the editable files, without duplicates and without doctests tagged `ignore` or `compile_fail`. Cargo
 * runs a doctest only if its `host.crate.kind` is `library`.
 */
export const doctestsOf = memoize((selection: Selection): ScannedDoctest[] =>
  withoutRepeats(filesOf(selection).flatMap(doctestsOfFile)),
);

/** The editable files and the doctests whose code matches a pattern. */
export function codeMatching(selection: Selection, pattern: RegExp): ScannedSource[] {
  return [...filesOf(selection), ...doctestsOf(selection)].filter(({ scope }) => pattern.test(scope.source.code));
}

const doctestsBySource = memoize(
  (selection: Selection) => new Map(doctestsOf(selection).map((doctest) => [doctest.scope.source, doctest])),
);

/** Looks up the `ScannedSource` of an editable file, or of a doctest in an editable file. */
export function scannedSourceFor(selection: Selection, source: Source): ScannedSource | undefined {
  return source.doctest ? doctestsBySource(selection).get(source) : selection.scannedSourceOf(source.path);
}
