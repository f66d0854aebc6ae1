import { FILE_GROUP, Kind, type TokenColumns } from './tokens.js';

function closerOf(kind: number): number {
  return kind === Kind.OpenParen ? Kind.CloseParen : kind + 2;
}

function grown<T extends Uint8Array | Int32Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}

/**
 * Collects tokens and pairs their delimiters. For a file that turned out unbalanced, `byIndentation` ends a group
 * where the text returns to the indentation of its opener, so that a missing brace costs one item only.
 */
export class TokenBuilder {
  readonly columns: TokenColumns;
  private readonly openers: number[] = [];
  private readonly indents: number[] = [];
  private group = FILE_GROUP;
  private indent = 0;
  private isBalanced = true;

  constructor(
    private readonly text: string,
    private readonly byIndentation: boolean,
  ) {
    const capacity = 16 + (text.length >> 3);
    this.columns = {
      count: 0,
      kinds: new Uint8Array(capacity),
      starts: new Int32Array(capacity),
      ends: new Int32Array(capacity),
      links: new Int32Array(capacity),
      comments: [],
      unclosed: new Set(),
      unterminated: undefined,
    };
  }

  add(kind: number, start: number, end: number): void {
    if (this.byIndentation) this.closeOutdented(kind, start);
    if (kind === Kind.CloseParen || kind === Kind.CloseBrace || kind === Kind.CloseBracket) {
      this.addCloser(kind, start, end);
      return;
    }
    const index = this.push(kind, start, end);
    if (kind === Kind.OpenParen || kind === Kind.OpenBrace || kind === Kind.OpenBracket) {
      this.openers.push((this.group = index));
      if (this.byIndentation) this.indents.push(this.indent);
    }
  }

  /** Closes what is still open, and tells whether the text was balanced. */
  finish(): boolean {
    while (this.group !== FILE_GROUP) this.abandon();
    return this.isBalanced;
  }

  private expectedCloser(depth = 1): number {
    return closerOf(this.columns.kinds[this.openers[this.openers.length - depth] ?? FILE_GROUP] ?? Kind.None);
  }

  private addCloser(kind: number, start: number, end: number): void {
    if (this.expectedCloser() !== kind) {
      this.isBalanced = false;
      // A brace also ends the parentheses and brackets left open just inside it. Any other stray closer is dropped.
      const depth =
        kind === Kind.CloseBrace ? [2, 3, 4].find((outer) => this.expectedCloser(outer) === kind) : undefined;
      if (depth === undefined) return;
      for (let open = 1; open < depth; open++) this.abandon();
    }
    this.close(kind, start, end);
  }

  private closeOutdented(kind: number, start: number): void {
    const gap = this.text.slice(this.columns.ends[this.columns.count - 1] ?? 0, start);
    const lineBreak = gap.lastIndexOf('\n');
    if (lineBreak < 0) return;
    this.indent = gap.length - lineBreak - 1;
    for (
      let opened = this.indents.at(-1);
      opened !== undefined && opened >= this.indent;
      opened = this.indents.at(-1)
    ) {
      if (opened === this.indent && this.expectedCloser() === kind) return;
      this.abandon();
    }
  }

  private abandon(): void {
    const end = this.columns.ends[this.columns.count - 1] ?? 0;
    this.isBalanced = false;
    this.columns.unclosed.add(this.group);
    this.close(this.expectedCloser(), end, end);
  }

  private close(kind: number, start: number, end: number): void {
    const opener = this.group;
    this.openers.pop();
    this.indents.pop();
    this.group = this.openers.at(-1) ?? FILE_GROUP;
    const closer = this.push(kind, start, end);
    this.columns.links[opener] = closer;
  }

  private push(kind: number, start: number, end: number): number {
    const { columns } = this;
    const index = columns.count++;
    if (index === columns.kinds.length) {
      columns.kinds = grown(columns.kinds, new Uint8Array(index * 2));
      columns.starts = grown(columns.starts, new Int32Array(index * 2));
      columns.ends = grown(columns.ends, new Int32Array(index * 2));
      columns.links = grown(columns.links, new Int32Array(index * 2));
    }
    columns.kinds[index] = kind;
    columns.starts[index] = start;
    columns.ends[index] = end;
    columns.links[index] = this.group;
    return index;
  }
}
