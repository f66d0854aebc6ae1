import { FILE_GROUP, Kind, type Span, type Tokens } from './tokens.js';

/**
 * One token, with getters for its neighbours. Use it in code that looks at a few tokens; hot loops use the indices of
 * `Tokens` instead. Stepping past either end of the file gives a token whose text is empty.
 */
export class Token {
  constructor(
    readonly tokens: Tokens,
    readonly index: number,
  ) {}

  /** The token's text as written, including any `r#`. */
  get text(): string {
    return this.tokens.spelling(this.index);
  }

  get kind(): number {
    return this.tokens.kind(this.index);
  }

  get span(): Span {
    return this.tokens.span(this.index);
  }

  /** An identifier, a keyword or a macro's `$name`. */
  get isWord(): boolean {
    return this.kind === Kind.Word;
  }

  get isOpener(): boolean {
    return this.tokens.isOpener(this.index);
  }

  get isCloser(): boolean {
    return this.is(')', ']', '}');
  }

  /** Whether this is the last token tree before the enclosing closing bracket, or before the end of the file. */
  get isLastInGroup(): boolean {
    return this.nextTree.isCloser || this.nextTree.kind === 0;
  }

  get previous(): Token {
    return new Token(this.tokens, this.index - 1);
  }

  get next(): Token {
    return new Token(this.tokens, this.index + 1);
  }

  /** The token after this one or, for an opening bracket, after its closing bracket. */
  get nextTree(): Token {
    return new Token(this.tokens, this.tokens.next(this.index));
  }

  /** The token before this one or, if that is a closing bracket, its opening bracket. */
  get previousTree(): Token {
    const { previous } = this;
    if (!previous.isCloser) return previous;
    return previous.previous.isOpener ? previous.previous : (previous.previous.parent ?? previous);
  }

  /** The closing bracket of an opening bracket. For any other token, the token itself. */
  get endOfTree(): Token {
    return this.nextTree.previous;
  }

  /** The opening bracket of the innermost group that contains this token. */
  get parent(): Token | undefined {
    const group = this.tokens.group(this.index);
    return group === FILE_GROUP ? undefined : new Token(this.tokens, group);
  }

  /** The opening brackets of all groups that contain this token, innermost first. */
  get ancestors(): Token[] {
    const found: Token[] = [];
    for (let group = this.parent; group; group = group.parent) found.push(group);
    return found;
  }

  /** Whether the next token follows with no space or comment in between. */
  get touchesNext(): boolean {
    return this.next.kind !== 0 && this.span.end === this.next.span.start;
  }

  is(...texts: string[]): boolean {
    return texts.includes(this.text);
  }

  /** The span from this token up to and including `last`. */
  through(last: Token): Span {
    return this.tokens.span(this.index, last.index);
  }
}

/** The tokens that are spelled exactly `text`, so `gen` finds neither `r#gen` nor `$gen`. */
export function tokensSpelled(tokens: Tokens, text: string): Token[] {
  const found: Token[] = [];
  for (let offset = tokens.text.indexOf(text); offset >= 0; offset = tokens.text.indexOf(text, offset + text.length)) {
    const token = new Token(tokens, tokens.at(offset));
    if (token.span.start === offset && token.text === text) found.push(token);
  }
  return found;
}

/** Every token of a kind, in order. */
export function* tokensOfKind(tokens: Tokens, kind: number): Generator<Token> {
  for (let at = tokens.indexOf(kind, 0); at >= 0; at = tokens.indexOf(kind, at + 1)) yield new Token(tokens, at);
}
