import { lazy, memoize } from '../workspace/collections.js';
import { isInType } from './outline.js';
import { Kind, type Tokens } from './tokens.js';

const LANDMARKS = /\b(?:impl|where)\b|\w\s*!\s*[([{]|\/\/.*|\/\*|->|[<>[\]{};]/g;

/** Most return types: up to a `;` or a brace that is no const argument, with no `impl`, macro, comment or array. */
const PLAIN_RETURN_TYPE = /(?:(?!impl)[^{};![/]){0,400}(?:[;}]|(?<![<,=]\s*)\{)/y;

/** Reads on from an arrow, leaving LANDMARKS where the return type ends at the latest. */
function mayBeInReturnType(text: string, from: number, lastImpl: () => number): boolean {
  let brackets = 0;
  let angles = 0;
  LANDMARKS.lastIndex = from;
  for (let match = LANDMARKS.exec(text); match; match = LANDMARKS.exec(text)) {
    const [landmark] = match;
    const isNested = brackets > 0 || angles > 0;
    if (landmark.startsWith('//') ? /\bimpl\b/.test(landmark) : landmark === 'impl' || landmark.includes('!'))
      return true;
    // A block comment or a const argument can hold anything.
    if (landmark === '/*' || (landmark === '{' && isNested)) return lastImpl() > from;
    if (['{', '}', 'where'].includes(landmark) || (landmark === ';' && brackets === 0)) return false;
    if (landmark === '[' || landmark === ']') brackets = Math.max(0, brackets + (landmark === '[' ? 1 : -1));
    else if (brackets === 0 && (landmark === '<' || landmark === '>'))
      angles = Math.max(0, angles + (landmark === '<' ? 1 : -1));
  }
  LANDMARKS.lastIndex = text.length;
  return false;
}

/**
 * A quick test on raw text that lets most files go unread: does `impl` or a macro follow a `->` before the body?
 * It errs only towards yes. Comments are searched too, for doctests.
 */
export function mayHoldSite(text: string): boolean {
  const lastImpl = lazy(() => text.lastIndexOf('impl'));
  for (let arrow = text.indexOf('->'); arrow >= 0;) {
    PLAIN_RETURN_TYPE.lastIndex = arrow + 2;
    const isPlain = PLAIN_RETURN_TYPE.test(text);
    if (!isPlain && mayBeInReturnType(text, arrow + 2, lastImpl)) return true;
    arrow = text.indexOf('->', (isPlain ? PLAIN_RETURN_TYPE : LANDMARKS).lastIndex);
  }
  // A macro's `-> $t` is a site only if some call passes it one.
  return (
    text.includes('$') &&
    text.includes('macro_rules') &&
    /->[^{;]{0,200}\$/.test(text) &&
    /([(,]|=>)\s*impl\s/.test(text)
  );
}

/** A return type that holds `impl`, or a macro that might expand to it. Numbers are token indices. */
export interface Candidate {
  /** The `fn` before it, where there is one. */
  keyword: number | undefined;
  /** Each `impl`, and the name of each macro and `$fragment`. */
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

/** Every return type of the file that may hold a site, in order. */
export const findCandidates = memoize((tokens: Tokens): Candidate[] => {
  const candidates: Candidate[] = [];
  let previous: Candidate | undefined;
  for (let arrow = tokens.indexOf(Kind.Arrow, 0); arrow >= 0;) {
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
    arrow = tokens.indexOf(Kind.Arrow, end);
  }
  return candidates;
});
