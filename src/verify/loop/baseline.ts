import { type Build, errorsIn, isClean, type Unit } from '../../scratch/build.js';
import type { Diagnostic, FileSpan } from '../../scratch/diagnostic.js';
import { kindOfMessage } from '../../toolchain/capture-errors.js';
import { HIDDEN_LIFETIME_LINT, isMigrationLint } from '../../toolchain/lints.js';

/** The warnings that our edits can cause. In a crate that had errors, any other may have been there all along. */
const WARNINGS_OF_EDITS = new Set(['unused_parens', 'unused_imports']);

/** Names the place of a span, such that our edits do not change the name. */
export type PlaceNamer = (span: FileSpan) => string;

export const byOffset: PlaceNamer = ({ file, start }) => `${file}:${start}`;

/** The diagnostics that are not our fault: those of the code before our edits, and those later proven pre-existing. */
export class Baseline {
  private constructor(
    readonly build: Build,
    private readonly placeOf: PlaceNamer,
    private readonly keys: ReadonlySet<string>,
  ) {}

  static of(build: Build, placeOf: PlaceNamer = byOffset): Baseline {
    const empty = new Baseline(build, placeOf, new Set());
    return empty.with(build.diagnostics.map((diagnostic) => empty.keyOf(diagnostic)));
  }

  with(keys: readonly string[]): Baseline {
    return new Baseline(this.build, this.placeOf, new Set([...this.keys, ...keys]));
  }

  /** An error that a build no longer has must not come back, so it stops being excused. */
  withoutErrorsFixedIn(later: Build): Baseline {
    const left = new Set(errorsIn(later).map((error) => this.keyOf(error)));
    const keys = new Set(this.keys);
    for (const key of errorsIn(this.build).map((error) => this.keyOf(error))) if (!left.has(key)) keys.delete(key);
    return new Baseline(this.build, this.placeOf, keys);
  }

  get hasErrors(): boolean {
    return errorsIn(this.build).length > 0;
  }

  /** Identifies a diagnostic across builds, by its kind and place. So one that is known excuses only itself. */
  keyOf({ code, message, spans: [span] }: Diagnostic): string {
    return JSON.stringify([code || kindOfMessage(message), span && this.placeOf(span)]);
  }

  has(diagnostic: Diagnostic): boolean {
    return this.keys.has(this.keyOf(diagnostic));
  }

  /** The diagnostics of a later build that our edits may have caused, each once. */
  newIn({ diagnostics }: Build): Diagnostic[] {
    const found = diagnostics.filter((diagnostic) => this.isComparable(diagnostic) && !this.has(diagnostic));
    // One in a macro's definition counts once for each call of the macro.
    return [...new Map(found.map((one) => [`${this.keyOf(one)}${one.spans[1]?.start ?? ''}`, one])).values()];
  }

  /** The units that passed in the baseline and do not in a later build, with or without an error to show for it. */
  unitsBrokenIn({ units, compilations }: Build): Unit[] {
    return [...this.build.units.values()].filter(
      ({ id, configuration, passedAs }) =>
        compilations.has(configuration) && passedAs.some((mode) => !units.get(id)?.passedAs.includes(mode)),
    );
  }

  private isComparable({ code, isError, spans, unit }: Diagnostic): boolean {
    if (spans.length === 0 && !code) return false;
    if (isError) return true;
    // These lints are forced on to be read, not to be obeyed.
    if (code === HIDDEN_LIFETIME_LINT || isMigrationLint(code)) return false;
    return isClean(this.build, unit) || WARNINGS_OF_EDITS.has(code);
  }
}
