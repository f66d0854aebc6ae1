import { diffArrays } from 'diff';
import { editsBetween } from './diff.js';
import { coalesce, type Edit } from './edits.js';

const MAX_EDIT_LENGTH = 1000;

function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}_]+|\r\n|[^]/gu) ?? [];
}

/** Edits that turn one text into another word by word, leaving the words that both texts share untouched. */
export function wordEditsBetween(before: string, after: string): Edit[] {
  return coalesce(editsBetween(before, after)).flatMap((lines) => {
    const removed = wordsOf(before.slice(lines.start, lines.end));
    const parts = diffArrays(removed, wordsOf(lines.text), { maxEditLength: MAX_EDIT_LENGTH });
    let end = lines.start;
    const edits = parts?.flatMap((part): Edit[] => {
      const [start, text] = [end, part.value.join('')];
      if (!part.added) end += text.length;
      return part.added || part.removed ? [{ start, end, text: part.added ? text : '' }] : [];
    });
    return edits ? coalesce(edits) : [lines];
  });
}
