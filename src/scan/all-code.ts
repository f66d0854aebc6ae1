// `Selection.sources` holds only the code that may return `impl Trait`. The functions here reach all the rest.
import { allDoctests } from '../resolve/doctests.js';
import { memoize } from '../support/collections.js';
import { guarded } from '../support/errors.js';
import type { Source } from '../syntax/source.js';
import { scannedDoctest, type ScannedSource, withoutRepeats } from './scanned-source.js';
import type { Selection } from './selection.js';

/** A doctest that rustdoc expects to compile. `scope.source` is its code, and `host` the file that it documents. */
export interface ScannedDoctest extends ScannedSource {
  /** The words after the opening fence, such as `no_run` and `edition2018`. */
  tags: readonly string[];
  /** It has an `edition20xx` tag, so the edition of its crate does not affect it. */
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

/** The editable Rust files, each in its crate. */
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

/** The same, without files that are only data, such as the inputs of tests. */
export const filesOf = memoize((selection: Selection): ScannedSource[] =>
  filesAndDataOf(selection).filter(({ scope }) => selection.whySkipped(scope.source.path) === undefined),
);

/**
 * The doctests of the editable files, each once. Those tagged `ignore` or `compile_fail` are left out. Cargo runs only
 * those whose `host.crate.kind` is `library`.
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

/** The place in its crate of an editable file or of one of their doctests. */
export function scannedSourceFor(selection: Selection, source: Source): ScannedSource | undefined {
  return source.doctest ? doctestsBySource(selection).get(source) : selection.scannedSourceOf(source.path);
}
