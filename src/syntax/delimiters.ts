import { FILE_GROUP, Kind, type TokenColumns } from './tokens.js';

/** Kind, start and end of each token and comment in turn, in the first `length` numbers. */
export interface TokenRows {
  rows: Int32Array;
  length: number;
}

type Columns = Omit<TokenColumns, 'unterminated'>;

/** For an opener, the kind of its closer; for a closer, CLOSER; else 0. */
const PARTNERS = new Uint8Array(256);
const CLOSER = 1;
PARTNERS[Kind.OpenParen] = Kind.CloseParen;
PARTNERS[Kind.OpenBracket] = Kind.CloseBracket;
PARTNERS[Kind.OpenBrace] = Kind.CloseBrace;
for (const kind of [Kind.CloseParen, Kind.CloseBracket, Kind.CloseBrace]) PARTNERS[kind] = CLOSER;

function countComments({ rows, length }: TokenRows): number {
  let count = 0;
  for (let at = 0; at < length; at += 3) count += Number(rows[at] === Kind.None);
  return count;
}

/** Copies rows into columns and links the delimiters. False if they do not balance. */
function fillColumns({ rows, length }: TokenRows, { kinds, starts, ends, links, comments }: Columns): boolean {
  let group: number = FILE_GROUP;
  for (let at = 0, index = 0, comment = 0; at < length; at += 3) {
    const kind = rows[at] ?? 0;
    if (kind === Kind.None) {
      comments[comment++] = rows[at + 1] ?? 0;
      comments[comment++] = rows[at + 2] ?? 0;
      continue;
    }
    kinds[index] = kind;
    starts[index] = rows[at + 1] ?? 0;
    ends[index] = rows[at + 2] ?? 0;
    links[index] = group;
    if (PARTNERS[kind] === CLOSER) {
      const opener = group;
      if (opener === FILE_GROUP || PARTNERS[kinds[opener] ?? 0] !== kind) return false;
      group = links[index] = links[opener] ?? FILE_GROUP;
      links[opener] = index;
    } else if (PARTNERS[kind] !== 0) group = index;
    index++;
  }
  return group === FILE_GROUP;
}

function toColumns(tokens: TokenRows, unclosed: Set<number>): { columns: Columns; isBalanced: boolean } {
  const commentCount = countComments(tokens);
  const count = tokens.length / 3 - commentCount;
  const buffer = new ArrayBuffer(13 * count + 8 * commentCount);
  const columns = {
    starts: new Int32Array(buffer, 0, count),
    ends: new Int32Array(buffer, 4 * count, count),
    links: new Int32Array(buffer, 8 * count, count),
    comments: new Int32Array(buffer, 12 * count, 2 * commentCount),
    kinds: new Uint8Array(buffer, 12 * count + 8 * commentCount, count),
    unclosed,
  };
  return { columns, isBalanced: fillColumns(tokens, columns) };
}

/**
 * Balances the delimiters of a broken file. A group ends, with an empty closer, where the text returns to the
 * indentation of its opener, so that a missing brace costs one item only. Stray closers are dropped.
 */
function repair(text: string, { rows, length }: TokenRows, unclosed: Set<number>): TokenRows {
  const repaired: number[] = [];
  const open: { index: number; closer: number; indent: number }[] = [];
  let count = 0;
  let indent = 0;
  let previousEnd = 0;
  const abandon = (): void => {
    const { index = 0, closer = 0 } = open.pop() ?? {};
    unclosed.add(index);
    repaired.push(closer, previousEnd, previousEnd);
    count++;
  };
  for (let at = 0; at < length; at += 3) {
    const [kind = 0, start = 0, end = 0] = rows.subarray(at, at + 3);
    if (kind !== Kind.None) {
      const lineBreak = text.slice(previousEnd, start).lastIndexOf('\n');
      if (lineBreak >= 0) indent = start - previousEnd - lineBreak - 1;
      for (let top = open.at(-1); top && lineBreak >= 0 && top.indent >= indent; top = open.at(-1)) {
        if (top.indent === indent && top.closer === kind) break;
        abandon();
      }
      if (PARTNERS[kind] === CLOSER) {
        // A brace also ends the parentheses and brackets left open just inside it.
        const depth = (kind === Kind.CloseBrace ? [1, 2, 3, 4] : [1]).find((one) => open.at(-one)?.closer === kind);
        if (depth === undefined) continue;
        for (let inner = 1; inner < depth; inner++) abandon();
        open.pop();
      } else if (PARTNERS[kind]) open.push({ index: count, closer: PARTNERS[kind], indent });
      count++;
      previousEnd = end;
    }
    repaired.push(kind, start, end);
  }
  while (open.length > 0) abandon();
  return { rows: Int32Array.from(repaired), length: repaired.length };
}

export function pairDelimiters(text: string, tokens: TokenRows): Columns {
  const unclosed = new Set<number>();
  const { columns, isBalanced } = toColumns(tokens, unclosed);
  return isBalanced ? columns : toColumns(repair(text, tokens, unclosed), unclosed).columns;
}
