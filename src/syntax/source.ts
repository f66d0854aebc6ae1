import { partitionPoint } from '../support/collections.js';
import { tokenize } from './lex/lexer.js';
import { normalized, offsetsOfWord, type Span, type Tokens } from './lex/tokens.js';

/** Where a doctest stands. */
export interface DoctestOrigin {
  /** The file that holds it. */
  host: Source;
  /** Where it starts there. */
  offset: number;
  /** Set if attributes or escapes spell some of it: the stretches that stand in the file as they are, in order. */
  verbatim: readonly Span[] | undefined;
  /** Whether some of its code comes from a macro or from another file. */
  isPartial: boolean;
  /** Whether the item's documentation is one included file and nothing else. */
  isWholeDocument: boolean;
}

/** Rust code: a whole file, or a doctest inside one. */
export class Source {
  private lexed: Tokens | undefined;
  private searchable: string | undefined;

  /**
   * @param raw the text as it stands in the file
   * @param code the same, with a doctest's comment markers blanked, so that offsets agree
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

  /** Where it starts in its file. */
  get offset(): number {
    return this.doctest?.offset ?? 0;
  }

  /** Whether an edit of the code can be made to the raw text, without harm to a string that spells it. */
  accepts({ start, end, text }: Span & { text: string }): boolean {
    const verbatim = this.doctest?.verbatim;
    if (!verbatim) return true;
    const stretch = verbatim[partitionPoint(verbatim.length, (at) => (verbatim[at]?.end ?? 0) < end)];
    return stretch !== undefined && stretch.start <= start && !/["\\\n]/.test(text);
  }

  /** A test on raw text, for a name in NFC. It errs only towards yes. */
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

/** A span of a source as a span of its file, which differs for a doctest. */
export function inFile<T extends Span>({ offset }: Source, span: T): T {
  return { ...span, start: span.start + offset, end: span.end + offset };
}
