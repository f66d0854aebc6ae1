// A new edition changes the meaning of some code that still compiles. rustc's lints warn wherever that is possible, and
// their rewrites are mostly noise; a few changes have no lint at all. This folder decides which places really change:
//
// - `expr` becomes `expr_2021` only where another rule of the macro could lose input (macro-fragments.ts).
// - An `if let` becomes a `match`, and a drop order is reported, only where a program could notice (if-let.ts, tail-drop.ts).
// - What no lint sees is found in the text, and left to a person (dangling-pointer.ts, block-guards.ts,
//   other-checks.ts).
//
// In doubt, the old meaning is kept. Nothing here runs a command. docs/editions.md lists every change.
import type { Fix, ReviewNote } from '../../rules/fix.js';
import type { Selection } from '../../scan/selection.js';
import { compareText } from '../../support/collections.js';
import { inFile, type Source } from '../../syntax/source.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { BLOCK_GUARDS } from './block-guards.js';
import { DANGLING_POINTERS } from './dangling-pointer.js';
import { type CompetingRule, fragmentUsesIn } from './macro-fragments.js';
import { OTHER_CHECKS } from './other-checks.js';
import { isAllowed, readMatchingCode } from './sources.js';

export { ifLetMatters } from './if-let.js';
export { ifLetFixes, ifLetFixForError } from './if-let-fixes.js';
export { BEHAVIOUR_LINTS } from './lints.js';
export type { Observability } from './observability.js';
export { tailDropMatters } from './tail-drop.js';

export const EXPR_FRAGMENT_LINT = 'edition_2024_expr_fragment_specifier';

const CONSEQUENCES: Record<CompetingRule, string> = {
  'later-rule': ', so this rule would take input from a later one',
  'same-rule': ', which makes this rule ambiguous',
};

function exprFixesIn(source: Source, selection: Selection, isExact: boolean): Fix[] {
  return fragmentUsesIn(source, 'expr').flatMap(({ specifier: { start, end }, competitor }) => {
    if (!isExact && (!competitor || isAllowed(selection, source, start, EXPR_FRAGMENT_LINT))) return [];
    const message = `on edition 2024, \`expr\` also matches \`_\` and \`const { .. }\`${competitor ? CONSEQUENCES[competitor] : ''}`;
    return {
      name: EXPR_FRAGMENT_LINT,
      source,
      span: { start, end },
      message,
      edits: [{ source, start, end, text: 'expr_2021' }],
    };
  });
}

/** Turns `expr` into `expr_2021` where a macro would change its meaning, or everywhere if `isExact`. */
export function exprFragmentFixes(selection: Selection, isExact: boolean): Fix[] {
  return readMatchingCode(selection, /:\s*expr\b/, ({ edition, scope }) =>
    edition < 2024 ? exprFixesIn(scope.source, selection, isExact) : [],
  );
}

/**
 * The places whose behaviour may change although no lint says so.
 *
 * @param fromEditionOf the edition that a file had before the upgrade
 * @param isCompiled whether rustc's lints have seen the code at an offset of a source
 */
export function behaviourNotes(
  selection: Selection,
  fromEditionOf: (file: string) => Edition,
  isCompiled: (source: Source, offset: number) => boolean,
): ReviewNote[] {
  const notes = [DANGLING_POINTERS, BLOCK_GUARDS, ...OTHER_CHECKS].flatMap(
    ({ edition, kind, pattern, hasLint, find }) =>
      readMatchingCode(selection, pattern, ({ scope: { source }, host }) =>
        (fromEditionOf(host.source.path) < edition ? find(source, selection) : [])
          .filter(({ span }) => !hasLint || !isCompiled(source, span.start))
          .map((hit) => ({ kind, source, ...hit })),
      ),
  );
  const startOf = ({ source, span }: ReviewNote): number => inFile(source, span).start;
  const compare = (a: ReviewNote, b: ReviewNote): number =>
    compareText(a.source.path, b.source.path) || startOf(a) - startOf(b);
  // Where two checks find the same place, the first is the more dangerous.
  return notes.sort(compare).filter((note, index) => index === 0 || compare(notes[index - 1] ?? note, note) !== 0);
}
