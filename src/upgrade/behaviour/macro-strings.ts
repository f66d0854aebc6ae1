// Code that a procedural macro parses from a string gets the edition of the macro's crate. The edition rules fix `quote!`
// templates, but a string may be anything, so it is only pointed out.
import type { Selection } from '../../scan/selection.js';
import { tokensOfKind } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import type { Source } from '../../syntax/source.js';
import type { TextCheck, TextHit } from './text-check.js';

const REJECTED_ON_2024 =
  /#\[\s*(no_mangle|export_name|link_section)\b|(?<!unsafe\s+)\bextern\s*\\?"[\w-]+\\?"\s*\{|\benv::(set|remove)_var\(/;

function findIn(source: Source, selection: Selection): TextHit[] {
  const root = selection.scannedSourceOf(source.path)?.scope.crate.root.source;
  if (source.doctest || !root?.mayMention('#[proc_macro')) return [];
  return [...tokensOfKind(source.tokens, Kind.Literal)].flatMap(({ span, parent }) => {
    const found = REJECTED_ON_2024.test(source.code.slice(span.start, span.end));
    // An attribute's string, as in `#[doc = ".."]`, is no output.
    if (!found || parent?.previous.is('#')) return [];
    const message =
      'If this procedural macro emits this string as code, its callers will fail to compile, as edition 2024 needs ' +
      '`unsafe` there. Add that to the string.';
    return { span, message };
  });
}

export const MACRO_STRINGS: TextCheck = {
  edition: 2024,
  kind: 'behaviour',
  pattern: REJECTED_ON_2024,
  hasLint: false,
  find: findIn,
};
