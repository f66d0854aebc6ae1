import { type Build, errorsIn, isClean, type Unit } from '../../scratch/build.js';
import type { Diagnostic, FileSpan } from '../../scratch/diagnostic.js';
import { kindOfMessage } from '../../toolchain/capture-errors.js';
import { HIDDEN_LIFETIME_LINT, isMigrationLint } from '../../toolchain/lints.js';

/**
 * The warnings that our edits can cause. rustc skips most lints in a crate with errors, so if the baseline had errors
 * there, any other new warning may be pre-existing.
 */
const WARNINGS_OF_EDITS = new Set(['unused_parens', 'unused_imports']);

/** Turns a span into a key for its position. The key must be the same before and after our edits. */
export type PositionKeyFn = (span: FileSpan) => string;

export const byOffset: PositionKeyFn = ({ file, start }) => `${file}:${start}`;

/**
 * The diagnostics that we did not cause: everything reported before our edits, and anything later shown to be
 * pre-existing.
 */
export class Baseline {
  private constructor(
    readonly build: Build,
    private readonly placeOf: PositionKeyFn,
    private readonly keys: ReadonlySet<string>,
  ) {}

  static of(build: Build, placeOf: PositionKeyFn = byOffset): Baseline {
    const empty = new Baseline(build, placeOf, new Set());
    return empty.with(build.diagnostics.map((diagnostic) => empty.keyOf(diagnostic)));
  }

  with(keys: readonly string[]): Baseline {
    return new Baseline(this.build, this.placeOf, new Set([...this.keys, ...keys]));
  }

  /** Drops the errors that a later build no longer has. If a fixed error comes back, it then counts as new. */
  withoutErrorsFixedIn(later: Build): Baseline {
    const left = new Set(errorsIn(later).map((error) => this.keyOf(error)));
    const keys = new Set(this.keys);
    for (const key of errorsIn(this.build).map((error) => this.keyOf(error))) if (!left.has(key)) keys.delete(key);
    return new Baseline(this.build, this.placeOf, keys);
  }

  get hasErrors(): boolean {
    return errorsIn(this.build).length > 0;
  }

  /**
   * Identifies a diagnostic across builds by its kind and position, so a pre-existing error cannot hide the same error
   * elsewhere.
   */
  keyOf({ code, message, spans: [span] }: Diagnostic): string {
    return JSON.stringify([code || kindOfMessage(message), span && this.placeOf(span)]);
  }

  has(diagnostic: Diagnostic): boolean {
    return this.keys.has(this.keyOf(diagnostic));
  }

  /** The diagnostics of a later build that our edits may have caused, without duplicates. */
  newIn({ diagnostics }: Build): Diagnostic[] {
    const found = diagnostics.filter((diagnostic) => this.isComparable(diagnostic) && !this.has(diagnostic));
    // A diagnostic inside a macro definition is kept once for each call of the macro (`spans[1]`).
    return [...new Map(found.map((one) => [`${this.keyOf(one)}${one.spans[1]?.start ?? ''}`, one])).values()];
  }

  /**
   * The units that compiled in the baseline but not in a later build, even if rustc reported no error in the unit
   * itself.
   */
  unitsBrokenIn({ units, compilations }: Build): Unit[] {
    return [...this.build.units.values()].filter(
      ({ id, configuration, passedAs }) =>
        compilations.has(configuration) && passedAs.some((mode) => !units.get(id)?.passedAs.includes(mode)),
    );
  }

  private isComparable({ code, isError, spans, unit }: Diagnostic): boolean {
    if (spans.length === 0 && !code) return false;
    if (isError) return true;
    // We force these lints on only to gather information. The user's own build does not show them.
    if (code === HIDDEN_LIFETIME_LINT || isMigrationLint(code)) return false;
    return isClean(this.build, unit) || WARNINGS_OF_EDITS.has(code);
  }
}
