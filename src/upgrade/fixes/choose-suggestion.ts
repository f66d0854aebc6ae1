// Chooses the edit for a diagnostic. That is rustc's machine-applicable suggestion, except where it has none or a bad one.
import type { Diagnostic, FileSpan, Suggestion } from '../../scratch/diagnostic.js';
import { lintBehindError } from '../../toolchain/edition-errors.js';

function replacing(span: FileSpan, text: string): Suggestion {
  return { isMachineApplicable: true, replacements: [{ ...span, text }] };
}

/** By lint. Like any suggestion, these are withdrawn if they do not compile. */
const OWN_SUGGESTIONS: Record<string, (diagnostic: Diagnostic) => Suggestion | undefined> = {
  // rustc has no suggestion in the body of a macro. Elsewhere it writes `dyn (::Trait)`, which only edition 2015 needs.
  bare_trait_objects: ({ spans: [span], suggestions, isFromMacro }) =>
    span && (isFromMacro || suggestions[0]?.replacements[0]?.text === 'dyn (')
      ? replacing({ ...span, end: span.start }, 'dyn ')
      : undefined,
  // In the body of a macro rustc is unsure, as another call could pass a value that is no reference.
  rust_2024_incompatible_pat: ({ suggestions: [first] }) => first,
  // rustc's `use name;` is circular if the module also imports a macro of the same name from that crate.
  unused_extern_crates: ({ suggestions }) => {
    const [keyword] = suggestions.flatMap(({ replacements }) => replacements);
    return keyword?.text.endsWith('use ') ? replacing(keyword, `${keyword.text}::`) : undefined;
  },
  // The block stays, as it is the scope of its variables.
  unused_unsafe: ({ spans: [span], isFromMacro }) =>
    span?.text === 'unsafe' && !isFromMacro ? replacing({ ...span, end: span.end + 1 }, '') : undefined,
};

function escapesKeyword({ replacements }: Suggestion): boolean {
  return replacements.every(({ text }) => text === 'r#');
}

export function chooseSuggestion(diagnostic: Diagnostic): Suggestion | undefined {
  const { code, suggestions } = diagnostic;
  return (
    OWN_SUGGESTIONS[lintBehindError(diagnostic) ?? code]?.(diagnostic) ??
    suggestions.find(({ isMachineApplicable }) => isMachineApplicable) ??
    suggestions.find(escapesKeyword)
  );
}
