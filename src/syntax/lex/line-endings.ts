import { FileError } from '../../support/errors.js';
import { commentsIn, docMarkerOf } from './comments.js';
import { tokenize } from './lexer.js';

const BARE_RETURN = /\r(?!\n)/;

/**
 * An error if a doc comment contains a carriage return with no line feed. rustc rejects that, and the comment would
 * swallow the lines after it.
 */
export function lineEndingError(file: string, text: string): FileError | undefined {
  if (!text.includes('\r') || !BARE_RETURN.test(text)) return undefined;
  const comment = commentsIn(tokenize(text), 0, text.length).find(
    (one) => docMarkerOf(text, one) && BARE_RETURN.test(text.slice(one.start, one.end)),
  );
  if (!comment) return undefined;
  const line = text.slice(0, comment.start).split('\n').length;
  return new FileError(
    file,
    `the doc comment on line ${line} holds a carriage return with no line feed; save the file with LF or CRLF line endings`,
  );
}
