import { isMatcher, isTranscriber } from '../../syntax/items/macro-rules.js';
import { tokensOfKind } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { editionGuide } from '../rule-doc.js';
import type { EditionRule } from './rule.js';

export const missingFragmentSpecifier: EditionRule = {
  name: 'missing-fragment-specifier',
  edition: 2024,
  replacesLints: [],
  summary: 'Reports a `$name` without a fragment specifier, which edition 2024 rejects',
  doc: {
    what: ['Reports a `$name` in the matcher of a `macro_rules!` rule that has no specifier such as `:expr`.'],
    why: [
      'Older compilers accepted such a rule as long as no call reached it. Edition 2024 rejects it, and so do recent compilers on every edition.',
    ],
    fixSafety: [
      'The finding is manual: only the author knows which specifier was meant. No call can be using the rule, so it can also be removed.',
    ],
    references: [editionGuide('Missing macro fragment specifiers', 'rust-2024/missing-macro-fragment-specifiers')],
  },
  example: {
    edition: 2021,
    before: '#[cfg(any())]\nmacro_rules! twice {\n    ($value) => { $value * 2 };\n}',
    after: '#[cfg(any())]\nmacro_rules! twice {\n    ($value:expr) => { $value * 2 };\n}',
  },
  prefilter: /macro_rules/,
  *find({ scope }) {
    for (const name of tokensOfKind(scope.source.tokens, Kind.Word)) {
      if (!name.text.startsWith('$') || name.is('$crate') || name.next.is(':')) continue;
      // In a macro that another macro defines, `$name` may belong to the outer one.
      if (!name.ancestors.some(isMatcher) || name.ancestors.some(isTranscriber)) continue;
      yield {
        span: name.span,
        message: `\`${name.text}\` has no fragment specifier, which is an error on edition 2024`,
        edits: [],
        obstacle: `no call can match this rule; remove it, or add a specifier, as in \`${name.text}:tt\``,
      };
    }
  },
};
