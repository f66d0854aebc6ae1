import { FILE_GROUP, Kind, type TokenColumns, type ScannedTokens } from './tokens.js';

/**
 * A table by token kind. An opening delimiter maps to the kind that closes it, a closing delimiter to `CLOSER`, and all
 * else to 0.
 */
const PARTNERS = new Uint8Array(256);
const CLOSER = 1;
PARTNERS[Kind.OpenParen] = Kind.CloseParen;
PARTNERS[Kind.OpenBracket] = Kind.CloseBracket;
PARTNERS[Kind.OpenBrace] = Kind.CloseBrace;
for (const kind of [Kind.CloseParen, Kind.CloseBracket, Kind.CloseBrace]) PARTNERS[kind] = CLOSER;

/** Fills in `links` (see `TokenColumns`). Returns false if the delimiters are unbalanced. */
function link({ kinds, links }: TokenColumns): boolean {
  let group: number = FILE_GROUP;
  let expected = 0;
  for (let index = 0; index < kinds.length; index++) {
    const kind = kinds[index] ?? 0;
    const partner = PARTNERS[kind] ?? 0;
    links[index] = group;
    if (partner === CLOSER) {
      if (kind !== expected) return false;
      const opener = group;
      group = links[index] = links[opener] ?? 0;
      links[opener] = index;
      expected = group < 0 ? 0 : (PARTNERS[kinds[group] ?? 0] ?? 0);
    } else if (partner !== 0) {
      group = index;
      expected = partner;
    }
  }
  return expected === 0;
}

/** Copies the scanner's buffers into arrays of exactly the right size. `links` is not filled in yet. */
function columnsOf({ kinds, starts, ends, count }: ScannedTokens, unclosed: Set<number>): TokenColumns {
  const buffer = new ArrayBuffer(13 * count);
  const columns = {
    starts: new Int32Array(buffer, 0, count),
    ends: new Int32Array(buffer, 4 * count, count),
    links: new Int32Array(buffer, 8 * count, count),
    kinds: new Uint8Array(buffer, 12 * count, count),
    unclosed,
  };
  columns.starts.set(starts.subarray(0, count));
  columns.ends.set(ends.subarray(0, count));
  columns.kinds.set(kinds.subarray(0, count));
  return columns;
}

/**
 * Balances the delimiters of a file with a syntax error. An unclosed group gets a zero-width closing token where the
 * text returns to the indentation of the opening line, so a missing brace affects only one item. Stray closing
 * delimiters are dropped.
 */
function repair(text: string, run: ScannedTokens): TokenColumns {
  const kinds: number[] = [];
  const starts: number[] = [];
  const ends: number[] = [];
  const unclosed = new Set<number>();
  const open: { index: number; closer: number; indent: number }[] = [];
  let indent = 0;
  const put = (kind: number, start: number, end: number): void => {
    kinds.push(kind);
    starts.push(start);
    ends.push(end);
  };
  const abandon = (): void => {
    const { index = 0, closer = 0 } = open.pop() ?? {};
    unclosed.add(index);
    put(closer, ends.at(-1) ?? 0, ends.at(-1) ?? 0);
  };
  for (let at = 0; at < run.count; at++) {
    const kind = run.kinds[at] ?? 0;
    const start = run.starts[at] ?? 0;
    const previousEnd = ends.at(-1) ?? 0;
    const lineBreak = text.slice(previousEnd, start).lastIndexOf('\n');
    if (lineBreak >= 0) indent = start - previousEnd - lineBreak - 1;
    for (let top = open.at(-1); top && lineBreak >= 0 && top.indent >= indent; top = open.at(-1)) {
      if (top.indent === indent && top.closer === kind) break;
      abandon();
    }
    if (PARTNERS[kind] === CLOSER) {
      // A `}` also closes up to three parentheses or square brackets that were left open inside the braces.
      const depth = (kind === Kind.CloseBrace ? [1, 2, 3, 4] : [1]).find((one) => open.at(-one)?.closer === kind);
      if (depth === undefined) continue;
      for (let inner = 1; inner < depth; inner++) abandon();
      open.pop();
    } else if (PARTNERS[kind]) open.push({ index: kinds.length, closer: PARTNERS[kind], indent });
    put(kind, start, run.ends[at] ?? 0);
  }
  while (open.length > 0) abandon();
  const columns = columnsOf(
    {
      kinds: Uint8Array.from(kinds),
      starts: Int32Array.from(starts),
      ends: Int32Array.from(ends),
      count: kinds.length,
    },
    unclosed,
  );
  link(columns);
  return columns;
}

export function pairDelimiters(text: string, run: ScannedTokens): TokenColumns {
  const columns = columnsOf(run, new Set());
  return link(columns) ? columns : repair(text, run);
}
