// `tail_expr_drop_order` warns only if two drops change places. It says nothing if a drop merely moves before a call:
//
//     publish(unsafe { COUNTER.lock().unwrap().next() });    // up to 2021, `publish` runs under the lock
import type { Selection } from '../../scan/selection.js';
import { blocksInLargerExpressions, tailOf } from '../../syntax/expressions/blocks.js';
import { childrenOf, startsWith, type TokenTree } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import { guardsIn } from './guards.js';
import { quoted } from './observability.js';
import { armsMoveEverything } from './patterns.js';
import type { TextCheck, TextHit } from './text-check.js';

/**
 * The part of a `match` whose temporaries outlive it. The arms drop their own temporaries, so that is the scrutinee,
 * unless every arm moves its whole value.
 */
function lastingPartOfMatch(trees: readonly TokenTree[]): readonly TokenTree[] {
  return trees.slice(armsMoveEverything(trees.at(-1)) ? 1 : 0, -1);
}

function find(source: Source, selection: Selection): TextHit[] {
  return blocksInLargerExpressions(source.tokens).flatMap((block) => {
    const tail = tailOf(childrenOf(block));
    const [guard] = guardsIn(startsWith(tail, 'match') ? lastingPartOfMatch(tail) : tail, selection);
    if (!guard) return [];
    const { start, end } = guard.step;
    const message =
      `On edition 2024, dropping ${quoted(source.code.slice(start, end))} ${guard.effect} at the end of this block ` +
      'instead of the end of the statement. Bind it to a variable if the rest of the statement needs it.';
    return { span: { start, end }, message };
  });
}

export const BLOCK_GUARDS: TextCheck = { edition: 2024, kind: 'drop-order', pattern: /\{/, hasLint: false, find };
