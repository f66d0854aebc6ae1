import { OVERCAPTURE_LINT } from './lints.js';

/** The errors that a new edition makes of its migration lints. Most have no code of their own, only their wording. */
const WORDINGS: readonly [lint: string, wording: RegExp][] = [
  ['rust_2024_incompatible_pat', /implicitly-borrowing pattern|default binding mode|match-ergonomics\.html/],
  [OVERCAPTURE_LINT, /Rust 2024 has adjusted the `impl Trait` lifetime capture rules/],
  ['missing_unsafe_on_extern', /^extern blocks must be unsafe/],
  ['unsafe_attr_outside_unsafe', /^unsafe attribute used without unsafe/],
  ['bare_trait_objects', /^expected a type, found a trait|^trait objects must include the `dyn` keyword/],
  ['keyword_idents_2024', /reserved keyword `gen`/],
];

/** The lint that would have warned about an error on the edition before. */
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

/** Whether a lint is denied by a flag of rustc, as cargo's `[lints]` table and `RUSTFLAGS` do it. Only its first error says so. */
export function isDeniedByFlag({ notes }: { notes: readonly { message: string }[] }): boolean {
  return notes.some(({ message }) => /`-[DF] /.test(message));
}

/** Mismatched types, a missing trait or method, a wrong number of arguments, a bad dereference, or an ambiguous call. */
export function isTypeError({ code }: { code: string }): boolean {
  return ['E0034', 'E0061', 'E0271', 'E0277', 'E0308', 'E0599', 'E0614', 'E0631'].includes(code);
}
