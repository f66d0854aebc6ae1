import type { SimplePath } from './simple-path.js';

const INERT = new Set(
  `allow automatically_derived cfg cfg_attr cold collapse_debuginfo coverage debugger_visualizer deny deprecated derive
  doc expect export_name forbid ignore inline instruction_set link link_name link_ordinal link_section linkage macro_export
  macro_use must_use naked no_implicit_prelude no_link no_mangle no_sanitize non_exhaustive optimize panic_handler path
  proc_macro proc_macro_attribute proc_macro_derive repr sanitize should_panic stable target_feature thread_local
  track_caller unsafe unstable used warn global_allocator alloc_error_handler lang marker fundamental const_trait
  allow_internal_unstable allow_internal_unsafe define_opaque`.split(/\s+/),
);
const TOOLS = new Set(['rustfmt', 'clippy', 'diagnostic', 'miri', 'rust_analyzer']);
const STANDARD_MACROS = new Set(['test', 'bench']);

/** Whether an attribute belongs to the compiler or to a tool like rustfmt, regardless of any imports. */
export function isBuiltIn({ names }: SimplePath): boolean {
  const [first = ''] = names;
  if (names.length > 1) return TOOLS.has(first) || first === 'core' || first === 'std';
  return INERT.has(first) || first.startsWith('rustc_');
}

/** Whether an attribute is a prelude macro like `#[test]`. An import such as `use tokio::test` can shadow it. */
export function isInPrelude({ names }: SimplePath): boolean {
  return STANDARD_MACROS.has(names.join('::'));
}
