// This folder reads Rust source text, without resolving any names.
//
// A `Source` is a file or a doctest. lex/ splits it into tokens, and items/ finds items and attributes from the tokens
// alone, which also works in macros and in broken code. Only signatures are fully parsed, with tree-sitter
// (signature/). doctests/ extracts doctests as rustdoc does, cfg/ reads conditions, and expressions/ and macros/ work
// on token trees.
//
import { partitionPoint } from '../support/collections.js';
import { tokenize } from './lex/lexer.js';
import { normalized, offsetsOfWord, type Span, type Tokens } from './lex/tokens.js';

/** Where a doctest is in its file, and how it is written there. */
export interface DoctestOrigin {
  /** The file that contains the doctest's text. */
  host: Source;
  /** The offset in `host` at which the doctest starts. */
  offset: number;
  /**
   * For a doctest written in `#[doc]` strings or with escapes: the spans of its code that appear unchanged in the file,
   * in order.
   */
  verbatim: readonly Span[] | undefined;
  /** Whether some of the doctest's code comes from a macro or from another file. */
  isPartial: boolean;
  /** Whether the item's documentation is one included file and nothing else. */
  isWholeDocument: boolean;
}

/** Rust code: a whole file, or a doctest inside one. */
export class Source {
  private lexed: Tokens | undefined;
  private searchable: string | undefined;

  /**
   * @param raw the text exactly as it is in the file
   * @param code the same text, with a doctest's comment markers replaced by spaces, so that offsets in both agree
   */
  constructor(
    readonly path: string,
    readonly raw: string,
    readonly code = raw,
    readonly doctest?: DoctestOrigin,
  ) {}

  get file(): Source {
    return this.doctest?.host ?? this;
  }

  /** The offset at which this source starts in its file. It is 0 except for a doctest. */
  get offset(): number {
    return this.doctest?.offset ?? 0;
  }

  /**
   * Whether an edit can be applied to the file as it is. In a doctest written as a string, an edit must not touch an
   * escape or need one.
   */
  accepts({ start, end, text }: Span & { text: string }): boolean {
    const verbatim = this.doctest?.verbatim;
    if (!verbatim) return true;
    const stretch = verbatim[partitionPoint(verbatim.length, (at) => (verbatim[at]?.end ?? 0) < end)];
    return stretch !== undefined && stretch.start <= start && !/["\\\n]/.test(text);
  }

  /**
   * A quick test, without lexing, for whether the code contains `name`, which must be in NFC. It can give false
   * positives.
   */
  mayMention(name: string): boolean {
    return (this.searchable ??= normalized(this.code)).includes(name);
  }

  /** Like `mayMention`, but for a whole identifier, so that a file with only `await` is not lexed to search for `wait`. */
  mayHaveIdentifier(name: string): boolean {
    return offsetsOfWord((this.searchable ??= normalized(this.code)), name).length > 0;
  }

  get isLexed(): boolean {
    return this.lexed !== undefined;
  }

  get tokens(): Tokens {
    return (this.lexed ??= tokenize(this.code));
  }
}

/** Converts a span in a source to a span in the source's file. The two differ only for a doctest. */
export function inFile<T extends Span>({ offset }: Source, span: T): T {
  return { ...span, start: span.start + offset, end: span.end + offset };
}
