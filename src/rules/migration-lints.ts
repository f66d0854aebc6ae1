import type { Edition } from '../workspace/manifest/edition.js';

/**
 * The lints that find what changes in each edition. They are the groups `rust_2018_compatibility` and so on, which
 * `cargo fix --edition` turns on: https://doc.rust-lang.org/rustc/lints/groups.html
 */
export const MIGRATION_LINTS: Record<Edition, readonly string[]> = {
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
    'impl_trait_overcaptures',
    'keyword_idents_2024',
    'missing_unsafe_on_extern',
    'never_type_fallback_flowing_into_unsafe',
    'rust_2024_guarded_string_incompatible_syntax',
    'rust_2024_incompatible_pat',
    'rust_2024_prelude_collisions',
    'static_mut_refs',
    'tail_expr_drop_order',
    'unsafe_attr_outside_unsafe',
    'unsafe_op_in_unsafe_fn',
  ],
};
