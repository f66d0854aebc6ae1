/**
 * The lint groups that matter to an edition migration, as `rustc -W help` lists them. A test compares this table with
 * rustc's.
 */
export const LINT_GROUPS: Record<string, readonly string[]> = {
  deprecated_safe: ['deprecated_safe_2024'],
  keyword_idents: ['keyword_idents_2018', 'keyword_idents_2024'],
  rust_2018_compatibility: [
    'keyword_idents_2018',
    'anonymous_parameters',
    'absolute_paths_not_starting_with_crate',
    'tyvar_behind_raw_pointer',
  ],
  rust_2018_idioms: [
    'bare_trait_objects',
    'unused_extern_crates',
    'ellipsis_inclusive_range_patterns',
    'elided_lifetimes_in_paths',
    'explicit_outlives_requirements',
  ],
  rust_2021_compatibility: [
    'ellipsis_inclusive_range_patterns',
    'array_into_iter',
    'non_fmt_panics',
    'bare_trait_objects',
    'rust_2021_incompatible_closure_captures',
    'rust_2021_incompatible_or_patterns',
    'rust_2021_prefixes_incompatible_syntax',
    'rust_2021_prelude_collisions',
  ],
  rust_2024_compatibility: [
    'keyword_idents_2024',
    'edition_2024_expr_fragment_specifier',
    'boxed_slice_into_iter',
    'impl_trait_overcaptures',
    'if_let_rescope',
    'static_mut_refs',
    'dependency_on_unit_never_type_fallback',
    'deprecated_safe_2024',
    'missing_unsafe_on_extern',
    'never_type_fallback_flowing_into_unsafe',
    'rust_2024_guarded_string_incompatible_syntax',
    'rust_2024_incompatible_pat',
    'rust_2024_prelude_collisions',
    'tail_expr_drop_order',
    'unsafe_attr_outside_unsafe',
    'unsafe_op_in_unsafe_fn',
  ],
  unused: [
    'unused_imports',
    'unused_variables',
    'unused_visibilities',
    'unused_assignments',
    'dead_code',
    'unused_mut',
    'unreachable_code',
    'unreachable_patterns',
    'unused_must_use',
    'unused_unsafe',
    'path_statements',
    'unused_attributes',
    'unused_macros',
    'unused_macro_rules',
    'unused_allocation',
    'unused_doc_comments',
    'unused_extern_crates',
    'unused_features',
    'unused_labels',
    'unused_parens',
    'unused_braces',
    'redundant_semicolons',
    'map_unit_fn',
  ],
};

/**
 * The names by which an attribute or a manifest can set a lint's level: the lint's own name, and the names of its
 * groups.
 */
export function lintAndItsGroups(lint: string): string[] {
  return [lint, ...Object.keys(LINT_GROUPS).filter((group) => LINT_GROUPS[group]?.includes(lint))];
}
