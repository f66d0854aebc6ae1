import { tokenize } from './lexer.js';
import { normalized, type Span, type Tokens } from './tokens.js';

/** Rust code: a whole file, or a doctest inside one. */
export class Source {
  private lexed: Tokens | undefined;
  private searchable: string | undefined;

  /**
   * @param raw the text as it stands in the file
   * @param code the same, with a doctest's comment markers blanked, so that offsets agree
   * @param offset where it starts in the file
   * @param host the file that holds a doctest
   */
  constructor(
    readonly path: string,
    readonly raw: string,
    readonly code = raw,
    readonly offset = 0,
    private readonly host?: Source,
  ) {}

  get file(): Source {
    return this.host ?? this;
  }

  /** A test on raw text, for a name in NFC. It errs only towards yes. */
  mayMention(name: string): boolean {
    return (this.searchable ??= normalized(this.code)).includes(name);
  }

  get isLexed(): boolean {
    return this.lexed !== undefined;
  }

  get tokens(): Tokens {
    return (this.lexed ??= tokenize(this.code));
  }
}

/** A span of a source as a span of its file, which differs for a doctest. */
export function inFile<T extends Span>({ offset }: Source, span: T): T {
  return { ...span, start: span.start + offset, end: span.end + offset };
}
