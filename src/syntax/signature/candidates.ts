import { memoize } from '../../support/collections.js';
import { isInType } from '../items/outline.js';
import { Kind, type Tokens } from '../lex/tokens.js';

/** A return type that contains `impl`, or a macro that might expand to `impl`. Numbers are token indices. */
export interface ReturnTypeCandidate {
  /** The `fn` keyword of the function, if we found one. */
  keyword: number | undefined;
  /** The tokens that may be or produce an `impl Trait`: each `impl`, macro name and `$fragment` in the return type. */
  marks: number[];
  /** The token after the return type. */
  end: number;
}

/**
 * Searches backwards from a `->` for its `fn` keyword. If the search reaches the `previous` candidate, both are in the
 * same signature.
 */
function keywordBefore(tokens: Tokens, arrow: number, previous: ReturnTypeCandidate | undefined): number | undefined {
  const group = tokens.group(arrow);
  for (let at = arrow - 1; at > group; at--) {
    if (at === previous?.marks[0]) return previous.keyword;
    if (tokens.group(at) !== group) continue;
    if (tokens.is(at, 'fn') && tokens.kind(at + 1) === Kind.Word) return at;
    const endsBody =
      tokens.kind(at) === Kind.CloseBrace && tokens.kind(at + 1) !== Kind.Greater && tokens.kind(at + 1) !== Kind.Comma;
    if (endsBody || tokens.kind(at) === Kind.Semicolon) break;
  }
  return undefined;
}

function returnTypeAt(tokens: Tokens, arrow: number): Omit<ReturnTypeCandidate, 'keyword'> {
  const limit = tokens.closer(tokens.group(arrow));
  let end = arrow + 1;
  for (let angles = 0; end < limit; end = tokens.next(end)) {
    const kind = tokens.kind(end);
    if (kind === Kind.Word) {
      if (tokens.is(end, 'where') || (tokens.kind(end + 1) === Kind.Word && tokens.is(end, 'fn'))) break;
    } else if (kind === Kind.Less) angles++;
    else if (kind === Kind.Greater && --angles < 0) break;
    else if (kind === Kind.Semicolon || ((kind === Kind.Comma || kind === Kind.Equals) && angles === 0)) break;
    else if (kind === Kind.OpenBrace && !isInType(tokens, end, angles > 0)) break;
  }
  const marks: number[] = [];
  for (let at = arrow + 1; at < end; at++) {
    if (
      tokens.kind(at) === Kind.Word &&
      (tokens.kind(at + 1) === Kind.Bang || tokens.is(at, 'impl') || tokens.text.startsWith('$', tokens.start(at)))
    )
      marks.push(at);
  }
  return { marks, end };
}

/** Every return type in a file that may contain an `impl Trait`, in source order. */
export const findCandidates = memoize((tokens: Tokens): ReturnTypeCandidate[] => {
  const candidates: ReturnTypeCandidate[] = [];
  let previous: ReturnTypeCandidate | undefined;
  for (let arrow = tokens.indexOf(Kind.Arrow, 0); arrow >= 0;) {
    const { marks, end } = returnTypeAt(tokens, arrow);
    if (marks.length > 0) {
      // Pass `previous` only if it is at the same depth. A nested candidate, such as an argument `impl Fn() -> m!()`,
      // must not end the search.
      const keyword = keywordBefore(
        tokens,
        arrow,
        previous && tokens.group(previous.end - 1) === tokens.group(arrow) ? previous : undefined,
      );
      if (keyword !== undefined && keyword === previous?.keyword) previous.marks.push(...marks);
      else candidates.push((previous = { keyword, marks, end }));
    }
    arrow = tokens.indexOf(Kind.Arrow, end);
  }
  return candidates;
});
