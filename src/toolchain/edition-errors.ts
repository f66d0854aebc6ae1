import { OVERCAPTURE_LINT } from './lints.js';

/**
 * Migration lints that become hard errors on the new edition, each with the error's wording. Most of these errors have
 * no code.
 */
const WORDINGS: readonly [lint: string, wording: RegExp][] = [
  ['rust_2024_incompatible_pat', /implicitly-borrowing pattern|default binding mode|match-ergonomics\.html/],
  [OVERCAPTURE_LINT, /Rust 2024 has adjusted the `impl Trait` lifetime capture rules/],
  ['missing_unsafe_on_extern', /^extern blocks must be unsafe/],
  ['unsafe_attr_outside_unsafe', /^unsafe attribute used without unsafe/],
  ['bare_trait_objects', /^expected a type, found a trait|^trait objects must include the `dyn` keyword/],
  ['keyword_idents_2024', /reserved keyword `gen`/],
];

/** The migration lint that would have warned about this error on the previous edition, if there is such a lint. */
export function lintBehindError({
  message,
  notes,
}: {
  message: string;
  notes: readonly { message: string }[];
}): string | undefined {
  const texts = [message, ...notes.map((note) => note.message)];
  return WORDINGS.find(([, wording]) => texts.some((text) => wording.test(text)))?.[0];
}

/**
 * Whether an error comes from a lint denied by `-D` or `-F`, as `[lints]` and `RUSTFLAGS` do. rustc notes the flag only
 * on the lint's first error.
 */
export function isDeniedByFlag({ notes }: { notes: readonly { message: string }[] }): boolean {
  return notes.some(({ message }) => /`-[DF] /.test(message));
}

/**
 * Whether this is a type error: mismatched types, a missing trait or method, a wrong argument count, a bad dereference
 * or an ambiguous call.
 */
export function isTypeError({ code }: { code: string }): boolean {
  return ['E0034', 'E0061', 'E0271', 'E0277', 'E0308', 'E0599', 'E0614', 'E0631'].includes(code);
}
