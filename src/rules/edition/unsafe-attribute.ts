import { insertion } from '../../syntax/edit.js';
import { endOfListEntry } from '../../syntax/items/statements.js';
import { tokensSpelled } from '../../syntax/lex/token.js';
import { editionGuide, rfc } from '../rule-doc.js';
import type { EditionRule } from './rule.js';
import { macroAssumption } from './shared/assumptions.js';
import { usageOf } from './shared/token-usage.js';

const UNIQUE_SYMBOL = 'Check that no other symbol in the program has this name.';
const WHAT_TO_CHECK = {
  no_mangle: UNIQUE_SYMBOL,
  export_name: UNIQUE_SYMBOL,
  link_section: 'Check that this item is valid in the section that it is placed in.',
};

export const unsafeAttribute: EditionRule = {
  name: 'unsafe-attribute',
  edition: 2024,
  replacesLints: ['unsafe_attr_outside_unsafe'],
  minRust: 82,
  summary: 'Wraps `no_mangle`, `export_name` and `link_section` in `unsafe(..)`, as edition 2024 requires',
  doc: {
    what: [
      'Wraps the attributes `no_mangle`, `export_name` and `link_section` in `unsafe(..)`, also inside `cfg_attr` and where a macro is handed one.',
    ],
    why: [
      'These attributes choose the name or the place of a symbol. Two symbols of one name, or an item in the wrong section, can be undefined behaviour. Edition 2024 rejects them without `unsafe`.',
    ],
    fixSafety: [
      'The code means the same. The fix compiles on every edition, with Rust 1.82 or newer. The `unsafe_code` lint already reports these attributes, so the fix brings no new warning.',
    ],
    references: [
      editionGuide('Unsafe attributes', 'rust-2024/unsafe-attributes'),
      rfc('Unsafe attributes', '3325-unsafe-attributes'),
    ],
  },
  example: {
    edition: 2021,
    before: '#[no_mangle]\npub extern "C" fn start() {}',
    after: '#[unsafe(no_mangle)]\npub extern "C" fn start() {}',
  },
  prefilter: /no_mangle|export_name|link_section/,
  *find({ scope }) {
    for (const [attribute, check] of Object.entries(WHAT_TO_CHECK)) {
      for (const name of tokensSpelled(scope.source.tokens, attribute)) {
        const usage = usageOf(scope, name);
        if (!usage.positions.some(({ isAttributeName, isInUnsafe }) => isAttributeName && !isInUnsafe)) continue;
        const span = name.through(name.next.is('=') ? endOfListEntry(name) : name);
        const obstacle = usage.specifiers.has('ident')
          ? 'a macro takes the name of this attribute as an `ident`; make it take a `meta`, then run this again'
          : undefined;
        yield {
          span,
          message: `on edition 2024, the attribute \`${attribute}\` must be wrapped in \`unsafe(..)\``,
          edits: obstacle ? [] : [insertion(span.start, 'unsafe('), insertion(span.end, ')')],
          obstacle,
          assumption: macroAssumption(scope, usage),
          review: { kind: 'new-unsafe', message: check },
        };
      }
    }
  },
};
