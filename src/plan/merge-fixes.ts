import type { Fix, SourceEdit } from '../rules/fix.js';
import { groupBy } from '../support/collections.js';
import { tokenize } from '../syntax/lex/lexer.js';
import { tokensSpelled } from '../syntax/lex/token.js';
import { applyEdits, replacement } from '../rewrite/edits.js';

const KEYWORD_RULES = ['gen-keyword', 'keyword-2018'];

/**
 * Combines the edits of the capture rules with the edits of `fixes`. The two can overlap: a capture edit may copy or
 * delete a name that a keyword rule escapes, as when `+ 'gen` becomes `+ use<'gen>`. The keyword's own edit is then
 * dropped, and the name is escaped in the text of the capture edit.
 */
export function mergeFixes(captureEdits: readonly SourceEdit[], fixes: readonly Fix[]): SourceEdit[] {
  const editsOf = (isKeyword: boolean): SourceEdit[] =>
    fixes.flatMap(({ name, edits, obstacle }) =>
      obstacle === undefined && KEYWORD_RULES.includes(name) === isKeyword ? edits : [],
    );
  const escapes = editsOf(true);
  const escapesBySource = groupBy(escapes, ({ source }) => source);
  const covered = new Set<SourceEdit>();
  const escaped = captureEdits.map((edit) => {
    const own = escapesBySource.get(edit.source);
    if (!own) return edit;
    for (const escape of own) if (edit.start <= escape.start && escape.end <= edit.end) covered.add(escape);
    const spellings = new Map(own.map(({ source, start, end, text }) => [source.code.slice(start, end), text]));
    const tokens = tokenize(edit.text);
    const inner = [...spellings].flatMap(([old, text]) =>
      tokensSpelled(tokens, old).map(({ span }) => replacement(span, text)),
    );
    return { ...edit, text: applyEdits(edit.text, inner) };
  });
  return [...escaped, ...escapes.filter((escape) => !covered.has(escape)), ...editsOf(false)];
}
