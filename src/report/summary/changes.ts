import type { Finding } from '../../findings/model.js';
import type { ChangedSetting } from '../../findings/upgrade.js';
import { groupBy, unique } from '../../support/collections.js';
import { counted, someOf } from '../../support/counting.js';
import type { SummaryEntry } from '../outline.js';

/** What the fix of each rule or lint does, to follow "In 3 places, ". */
const DESCRIPTIONS = new Map(
  Object.entries({
    overcapture: 'added `use<..>`, so that `impl Trait` captures no more than it did',
    'capture-error': 'changed what `impl Trait` captures, so that the code compiles',
    'widened-capture': 'added `use<..>`, so that `impl Trait` captures no more than it used to',
    'captures-trick': 'removed a `Captures` bound that is no longer needed',
    'outlives-trick': "removed a `+ 'a` bound that was there only to capture a lifetime",
    'redundant-use': 'removed a `use<..>` bound that edition 2024 implies',
    'unsafe-extern': 'marked an `extern` block `unsafe`',
    'unsafe-attribute': 'wrapped an attribute in `unsafe(..)`',
    'gen-keyword': 'escaped a name that is now a keyword',
    'keyword-2018': 'escaped a name that is now a keyword',
    'reserved-prefix': 'put a space after a prefix that is now reserved',
    'doctest-include-path': 'changed the path of an `include!` in a doctest, so that it finds the same file',
    'newly-unsafe-call': 'put `unsafe` around a call that now needs it',
    impl_trait_overcaptures: 'added `use<..>`, so that `impl Trait` captures no more than it used to',
    missing_unsafe_on_extern: 'marked an `extern` block `unsafe`',
    unsafe_attr_outside_unsafe: 'wrapped an attribute in `unsafe(..)`',
    keyword_idents_2018: 'escaped a name that is now a keyword',
    keyword_idents_2024: 'escaped a name that is now a keyword',
    deprecated_safe_2024: 'put `unsafe` around a call that now needs it',
    unsafe_op_in_unsafe_fn: 'put an `unsafe` block in the body of an `unsafe fn`',
    rust_2024_incompatible_pat: 'spelled out the references in a pattern',
    if_let_rescope: 'turned an `if let` into a `match`, which keeps its temporaries alive as before',
    edition_2024_expr_fragment_specifier: 'wrote `expr_2021`, so that a macro chooses the same rule as before',
    boxed_slice_into_iter: 'kept iterating over a boxed slice by reference',
    array_into_iter: 'kept iterating over an array by reference',
    rust_2021_prelude_collisions: 'named the trait of a method that the new prelude also has',
    rust_2024_prelude_collisions: 'named the trait of a method that the new prelude also has',
    dependency_on_unit_never_type_fallback: 'wrote out a `()` that is no longer inferred',
    never_type_fallback_flowing_into_unsafe: 'wrote out a `()` that is no longer inferred',
    rust_2021_incompatible_closure_captures: 'made a closure capture a whole variable, as before',
    rust_2021_incompatible_or_patterns: 'wrote `pat_param`, so that a macro matches the same input as before',
    rust_2024_guarded_string_incompatible_syntax: 'put a space after a `#` that is now reserved',
    rust_2021_prefixes_incompatible_syntax: 'put a space after a prefix that is now reserved',
    non_fmt_panics: 'gave a panic a format string',
    bare_trait_objects: 'added `dyn`',
    ellipsis_inclusive_range_patterns: 'replaced `...` with `..=`',
    absolute_paths_not_starting_with_crate: 'started a path with `crate::`',
    unused_unsafe: 'removed an `unsafe` that is now inside another',
    unused_braces: 'removed braces that another change made needless',
    unused_qualifications: 'shortened a path to an item that is now in the prelude',
    unused_parens: 'removed parentheses that another change made needless',
    anonymous_parameters: 'named a parameter of a trait method',
    unused_extern_crates: 'removed an `extern crate` that is no longer needed, or made it a `use`',
  }),
);

/** What a fix does, with the name of its rule or lint. It starts with a verb in lower case. */
export function describeChange(name: string): string {
  return `${DESCRIPTIONS.get(name) ?? 'made the change that the compiler suggests'} (\`${name}\`)`;
}

/** The most frequent first. A finding that matches several rules counts once, under the first. */
export function changesByKind(patched: readonly Finding[]): SummaryEntry[] {
  return [...groupBy(patched, ({ rule }): string => rule)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([name, { length }]) => ({ text: `In ${counted(length, 'place')}, ${describeChange(name)}.` }));
}

export function changedSettings(settings: readonly ChangedSetting[]): SummaryEntry[] {
  const describe = ({ key, value }: ChangedSetting): string =>
    value === null
      ? `Removed \`${key}\` from`
      : `Set \`${key} = ${/^(true|false)$|^["[{]/.test(value) ? value : JSON.stringify(value)}\` in`;
  return [...groupBy(settings, describe)].map(([change, own]) => ({
    text: `${change} ${someOf(unique(own.map(({ path }) => path)))}.`,
  }));
}
