import { enclosureOf, type EnclosingContext } from '../../resolve/enclosure.js';
import type { Scope } from '../../resolve/scope.js';
import { insertion } from '../../syntax/edit.js';
import { type Attribute, attributePath, outerAttributes } from '../../syntax/items/attributes.js';
import { isBuiltIn } from '../../syntax/items/built-in-attributes.js';
import { itemAt } from '../../syntax/items/outline.js';
import { type Token, tokensSpelled } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { editionGuide, rfc } from '../rule-doc.js';
import type { EditionRule } from './rule.js';
import { macroAssumption } from './shared/assumptions.js';
import { addingUnsafe, allowAttributeBefore } from './shared/new-unsafe.js';
import { usageOf } from './shared/token-usage.js';

/** ABIs that only a macro understands. For cxx, `unsafe extern "C++"` would declare every function safe to call. */
const MACRO_ABI = /^"(C\+\+.*|Swift|ExtismHost|Java|ObjC)"$/;
/** Attribute macros that replace the `extern` blocks in their input, so that rustc never sees those. */
const CONSUMING_ATTRIBUTES = ['wasm_bindgen', 'bridge', 'host_fn'];

/** The last token of the ABI (`"C"`, `$abi` or `#abi`) if a block follows it, or `extern` itself if there is no ABI. */
function endOfBlockHeader(keyword: Token): Token | undefined {
  const { next } = keyword;
  const last = next.is('#') ? next.next : next.kind === Kind.Literal || next.text.startsWith('$') ? next : keyword;
  return last.next.is('{') ? last : undefined;
}

/**
 * Whether `unsafe` comes before `extern`, or a macro variable that stands for it: `$($unsafe)?`, `$safety`,
 * `#unsafety`.
 */
function hasUnsafeBefore({ previous }: Token): boolean {
  const before = previous.is('?', '*') ? previous.previous.previous : previous;
  return before.isWord && /safe/i.test(before.text);
}

/** The attribute macros on a block and on the modules around it. */
function attributeMacrosOn(file: Scope, keyword: Token): Attribute[] {
  const items = [itemAt(keyword.tokens, keyword.index)];
  for (let outer: EnclosingContext | undefined = enclosureOf(file, keyword.index); outer; outer = outer.parent)
    if (outer.owner?.kind === 'mod') items.push(outer.owner);
  return items
    .flatMap((item) => (item ? outerAttributes(item) : []))
    .filter((attribute) => /^\w/.test(attribute.name) && !isBuiltIn(attributePath(attribute)));
}

export const unsafeExtern: EditionRule = {
  name: 'unsafe-extern',
  edition: 2024,
  replacesLints: ['missing_unsafe_on_extern'],
  minRust: 82,
  summary: 'Marks `extern` blocks as `unsafe`, as edition 2024 requires',
  doc: {
    what: [
      'Writes `unsafe` before each `extern` block. It skips a block that rustc never sees: one that a macro matches token by token, or that `#[wasm_bindgen]` or a `bridge` attribute replaces.',
    ],
    why: [
      'The compiler cannot check that a foreign declaration is right, and a wrong one is undefined behaviour. Edition 2024 rejects a block that does not say so with `unsafe`.',
    ],
    fixSafety: [
      'The code means the same, and the items of the block stay unsafe to use. The fix compiles on every edition, with Rust 1.82 or newer.',
      'Where the `unsafe_code` lint is at `warn` or `deny`, the block also gets `#[allow(unsafe_code)]`. Under `forbid`, no edit of the block would compile, so the finding is manual.',
    ],
    references: [
      editionGuide('Unsafe extern blocks', 'rust-2024/unsafe-extern'),
      rfc('Unsafe extern blocks', '3484-unsafe-extern-blocks'),
    ],
  },
  example: {
    edition: 2021,
    before: 'extern "C" {\n    pub fn abs(x: i32) -> i32;\n}',
    after: 'unsafe extern "C" {\n    pub fn abs(x: i32) -> i32;\n}',
  },
  prefilter: /\bextern\s*(?!crate\b|"C" fn\b)["{$#r/]/,
  *find(code) {
    const { scope } = code;
    for (const keyword of tokensSpelled(scope.source.tokens, 'extern')) {
      const last = endOfBlockHeader(keyword);
      if (!last || hasUnsafeBefore(keyword) || MACRO_ABI.test(last.text)) continue;
      const usage = usageOf(scope, keyword);
      const macros = attributeMacrosOn(scope, keyword);
      const names = macros.map((macro) => attributePath(macro).names.at(-1) ?? '');
      const isConsumed = macros.some(
        (macro, at) => !macro.isConditional && CONSUMING_ATTRIBUTES.includes(names[at] ?? ''),
      );
      if (usage.positions.length === 0 || isConsumed) continue;
      yield {
        span: keyword.through(last),
        message: 'on edition 2024, an `extern` block must be marked `unsafe`',
        ...addingUnsafe(code, keyword, usage, (needsAllow) => [
          insertion(keyword.span.start, `${needsAllow ? allowAttributeBefore(code, keyword) : ''}unsafe `),
        ]),
        assumption: macroAssumption(scope, usage) ?? (names[0] && `\`#[${names[0]}]\` keeps the \`extern\` block`),
        review: { kind: 'new-unsafe', message: 'Check that the declarations in this `unsafe extern` block are right.' },
      };
    }
  },
};
