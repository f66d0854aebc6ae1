import { type EnclosingContext, enclosureOf } from '../../resolve/enclosure.js';
import { type Edit, insertion } from '../../syntax/edit.js';
import { startsStatement } from '../../syntax/items/statements.js';
import { hasQualifier } from '../../syntax/items/outline.js';
import { Token } from '../../syntax/lex/token.js';
import { callsOfMacro } from '../../uses/macro-calls.js';
import { editionGuide } from '../rule-doc.js';
import type { EditionRuleInput, EditionRule } from './rule.js';
import { macroAssumption } from './shared/assumptions.js';
import { addingUnsafe, allowAttributeBefore } from './shared/new-unsafe.js';
import { usageOf } from './shared/token-usage.js';
import { newlyUnsafeCalls } from './shared/unsafe-calls.js';

const ENV_CHECK = 'Check that no other thread can read or write the environment during this call.';
const EXEC_CHECK = 'Check that the closure does only what is safe between `fork` and `exec`.';

/**
 * Whether code is already inside an `unsafe` block. A macro's body counts if every call of the macro is inside one. The
 * body of an `unsafe fn` counts only if the code is already on edition 2024. Otherwise the upgrade would add a new
 * `unsafe_op_in_unsafe_fn` warning for the call.
 */
function isInUnsafeBlock(enclosure: EnclosingContext, isOnNewEdition: boolean, followsCalls = true): boolean {
  const { scope, group, parent, owner } = enclosure;
  if (!parent) return false;
  if (new Token(scope.source.tokens, group).previous.is('unsafe')) return true;
  if (owner?.kind === 'fn' || owner?.kind === 'value') return isOnNewEdition && hasQualifier(owner, 'unsafe');
  if (owner?.kind !== 'macro-rules') return isInUnsafeBlock(parent, isOnNewEdition, followsCalls);
  const { calls = [], mayHaveMore = true } = followsCalls ? callsOfMacro(parent.scope, owner) : {};
  return (
    !mayHaveMore && calls.length > 0 && calls.every((call) => isInUnsafeBlock(call.enclosure, isOnNewEdition, false))
  );
}

function wrapInUnsafe(code: EditionRuleInput, first: Token, last: Token, needsAllow: boolean): Edit[] {
  const isStatement = startsStatement(first) && last.next.is(';', '}', '');
  let [before, after] = ['unsafe { ', ' }'];
  // An attribute is allowed on a statement, but not on most expressions.
  if (needsAllow && isStatement) before = allowAttributeBefore(code, first) + before;
  else if (needsAllow) [before, after] = [`{ #[allow(unsafe_code)] ${before}`, `${after} }`];
  // Parentheses are needed in two places. At the start of a statement, `unsafe { f() } == x` would end at the `}`. And
  // `let .. else` allows no `}` directly before the `else`.
  if (last.next.is('else') || (startsStatement(first) && !isStatement && !last.next.is(',', '.', '?')))
    [before, after] = [`(${before}`, `${after})`];
  return [insertion(first.span.start, before), insertion(last.span.end, after)];
}

export const newlyUnsafeCall: EditionRule = {
  name: 'newly-unsafe-call',
  edition: 2024,
  replacesLints: ['deprecated_safe_2024'],
  minRust: 80,
  summary: 'Puts `unsafe` around calls of `set_var`, `remove_var` and `before_exec`, as edition 2024 requires',
  doc: {
    what: [
      'Wraps each call of `std::env::set_var`, `std::env::remove_var` and `CommandExt::before_exec` in an `unsafe` block, unless it is in one already. Names are resolved through imports, renames and globs, so a function of your own with the same name is left alone.',
    ],
    why: [
      'Changing the environment while another thread reads it is undefined behaviour, and the closure of `before_exec` runs in a forked process, where little is safe. Edition 2024 makes the three functions unsafe.',
    ],
    fixSafety: [
      'The program behaves as before. The fix does not make a call sound, so each one is listed for review.',
      'Where the `unsafe_code` lint is at `warn` or `deny`, the block also gets `#[allow(unsafe_code)]`. Under `forbid`, no edit of the call would compile, so the finding is manual.',
    ],
    references: [editionGuide('Newly unsafe functions', 'rust-2024/newly-unsafe-functions')],
  },
  example: {
    edition: 2021,
    before: 'pub fn quiet() {\n    std::env::set_var("LOG", "off");\n}',
    after: 'pub fn quiet() {\n    unsafe { std::env::set_var("LOG", "off") };\n}',
  },
  // Another file may import the functions under any name.
  prefilter: /\(/,
  *find(code) {
    const { scope } = code;
    for (const { callee, name, first, last, assumption } of newlyUnsafeCalls(scope)) {
      const usage = usageOf(scope, name);
      const isUnsafeAlready = usage.positions.every(({ isInUnsafe }) => isInUnsafe);
      if (isUnsafeAlready || isInUnsafeBlock(enclosureOf(scope, name.index), code.isOnNewEdition)) continue;
      // A macro that takes the name apart from the arguments would not accept a block in their place.
      const isTakenApart = usage.specifiers.has('ident') || usage.specifiers.has('path');
      yield {
        span: (first ?? name).through(last),
        message: `\`${callee}\` is unsafe on edition 2024`,
        ...(first && !isTakenApart
          ? addingUnsafe(code, name, usage, (needsAllow) => wrapInUnsafe(code, first, last, needsAllow))
          : { edits: [], obstacle: 'the call cannot be wrapped on its own; put `unsafe { .. }` around its statement' }),
        assumption: assumption ?? macroAssumption(scope, usage),
        review: { kind: 'new-unsafe', message: callee === 'before_exec' ? EXEC_CHECK : ENV_CHECK },
      };
    }
  },
};
