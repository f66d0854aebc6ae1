import type { Edition } from '../workspace/manifest/edition.js';
import type { RustcDiagnostic } from './messages.js';

export const OVERCAPTURE_LINT = 'impl_trait_overcaptures';
/** It reports each path that hides a lifetime, as `Iter<u8>` does. */
export const HIDDEN_LIFETIME_LINT = 'elided_lifetimes_in_paths';
export const UNSAFE_OP_LINT = 'unsafe_op_in_unsafe_fn';

/**
 * The lints that find what changes in each edition. They are the groups `rust_2018_compatibility` and so on, which
 * `cargo fix --edition` turns on: https://doc.rust-lang.org/rustc/lints/groups.html
 */
const MIGRATION_LINTS: Record<Edition, readonly string[]> = {
  2015: [],
  2018: [
    'absolute_paths_not_starting_with_crate',
    'anonymous_parameters',
    'keyword_idents_2018',
    'tyvar_behind_raw_pointer',
  ],
  2021: [
    'array_into_iter',
    'bare_trait_objects',
    'ellipsis_inclusive_range_patterns',
    'non_fmt_panics',
    'rust_2021_incompatible_closure_captures',
    'rust_2021_incompatible_or_patterns',
    'rust_2021_prefixes_incompatible_syntax',
    'rust_2021_prelude_collisions',
  ],
  2024: [
    'boxed_slice_into_iter',
    'dependency_on_unit_never_type_fallback',
    'deprecated_safe_2024',
    'edition_2024_expr_fragment_specifier',
    'if_let_rescope',
    OVERCAPTURE_LINT,
    'keyword_idents_2024',
    'missing_unsafe_on_extern',
    'never_type_fallback_flowing_into_unsafe',
    'rust_2024_guarded_string_incompatible_syntax',
    'rust_2024_incompatible_pat',
    'rust_2024_prelude_collisions',
    'static_mut_refs',
    'tail_expr_drop_order',
    'unsafe_attr_outside_unsafe',
    UNSAFE_OP_LINT,
  ],
};

export function migrationLintsOf(edition: Edition): readonly string[] {
  return MIGRATION_LINTS[edition];
}

export function isMigrationLint(name: string): boolean {
  return Object.values(MIGRATION_LINTS).some((lints) => lints.includes(name));
}

/** An error code such as `E0700`, or the name of a lint. `unsafe_op_in_unsafe_fn` calls itself E0133, like the hard error. */
export function codeOf({ code, level, children }: RustcDiagnostic): string {
  const isUnsafeOpLint =
    code?.code === 'E0133' &&
    (level === 'warning' || children.some(({ message }) => /unsafe[-_]op[-_]in[-_]unsafe[-_]fn/.test(message)));
  return isUnsafeOpLint ? UNSAFE_OP_LINT : (code?.code ?? '');
}

export function isLintName(code: string): boolean {
  return code !== '' && !/^E\d+$/.test(code);
}
