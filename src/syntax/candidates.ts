import { isInType } from './outline.js';
import { Kind, type Tokens } from './tokens.js';

const LANDMARKS = /\bimpl\b|\w\s*!\s*[([{]|[<,=]\s*\{|\/[/*]|[[\]{;]/g;

/**
 * A quick test on raw text that lets most files go unread: does `impl` or a type macro follow a `->` before the body?
 * It errs only towards yes. Comments are searched too, for doctests.
 */
export function mayHoldSite(text: string): boolean {
  for (let arrow = text.indexOf('->'); arrow >= 0; arrow = text.indexOf('->', LANDMARKS.lastIndex)) {
    LANDMARKS.lastIndex = arrow + 2;
    // Braces and semicolons end a return type only outside brackets, const arguments and comments.
    let brackets = 0;
    let isObscured = false;
    for (;;) {
      const landmark = LANDMARKS.exec(text)?.[0];
      if (landmark === undefined) return false;
      if (landmark === 'impl' || landmark.includes('!')) return true;
      if (landmark === '[') brackets++;
      else if (landmark === ']') brackets--;
      else if (landmark.length > 1) isObscured = true;
      else if (landmark === '{' || brackets <= 0) break;
    }
    if (isObscured) return text.includes('impl', LANDMARKS.lastIndex);
  }
  return false;
}

/** A return type that holds `impl`, or a macro that might expand to it. Numbers are token indices. */
export interface Candidate {
  /** The `fn` before it, where there is one. */
  keyword: number | undefined;
  /** Each `impl`, and the name of each macro. */
  marks: number[];
  /** The token after the return type. */
  end: number;
}

/** The `fn` whose header holds the arrow. The search stops at the last candidate, which may be of the same header. */
function keywordBefore(tokens: Tokens, arrow: number, previous: Candidate | undefined): number | undefined {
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

function returnTypeAt(tokens: Tokens, arrow: number): Omit<Candidate, 'keyword'> {
  const limit = tokens.closer(tokens.group(arrow));
  let end = arrow + 1;
  for (let angles = 0; end < limit; end = tokens.next(end)) {
    const kind = tokens.kind(end);
    if (kind === Kind.Less) angles++;
    else if (kind === Kind.Greater && --angles < 0) break;
    else if (
      kind === Kind.Semicolon ||
      tokens.is(end, 'where') ||
      ((kind === Kind.Comma || kind === Kind.Equals) && angles === 0)
    )
      break;
    else if (kind === Kind.OpenBrace && !isInType(tokens, end, angles > 0)) break;
    else if (tokens.is(end, 'fn') && tokens.kind(end + 1) === Kind.Word) break;
  }
  const marks: number[] = [];
  for (let at = arrow + 1; at < end; at++) {
    if (tokens.is(at, 'impl') || (tokens.kind(at) === Kind.Word && tokens.kind(at + 1) === Kind.Bang)) marks.push(at);
  }
  return { marks, end };
}

/** Every return type of the file that may hold a site, in order. */
export function findCandidates(tokens: Tokens): Candidate[] {
  const candidates: Candidate[] = [];
  const { kinds } = tokens.columns;
  let previous: Candidate | undefined;
  for (let arrow = kinds.indexOf(Kind.Arrow); arrow >= 0;) {
    const { marks, end } = returnTypeAt(tokens, arrow);
    if (marks.length > 0) {
      // Past a nested candidate, such as an argument `impl Fn() -> m!()`, the search must go on.
      const keyword = keywordBefore(
        tokens,
        arrow,
        previous && tokens.group(previous.end - 1) === tokens.group(arrow) ? previous : undefined,
      );
      if (keyword !== undefined && keyword === previous?.keyword) previous.marks.push(...marks);
      else candidates.push((previous = { keyword, marks, end }));
    }
    arrow = kinds.indexOf(Kind.Arrow, end);
  }
  return candidates;
}
