import { cached, lazy, memoize, unique } from '../support/collections.js';
import { fragmentsIn, gapAround, type IncludeResolver } from '../syntax/doctests/doc-fragments.js';
import { type Doctest, doctestsIn, doctestsInMarkdown } from '../syntax/doctests/doctests.js';
import { includedPath, markdownInMacros } from '../syntax/items/includes.js';
import type { Source } from '../syntax/source.js';
import { normalized, offsetsOfWord, type Span } from '../syntax/lex/tokens.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { Crate, type CrateLoader, type Scope } from './scope.js';

/** What is needed to find and read the files that documentation includes. */
export interface DocIncludeContext {
  loader: Pick<CrateLoader, 'source'>;
  pkg: Package | undefined;
}

const DOC_START = /\/\/[/!]|\/\*[*!]|\bdoc\s*=/g;
const SEARCHES_BEFORE_INDEXING = 64;

/** A quick test on raw text: may the file include another file as documentation? */
export function mayIncludeDocs(text: string): boolean {
  return (text.includes('include_str') && /\bdoc\s*=\s*[^"\s]/.test(text)) || mayIncludeMarkdownByMacro(text);
}

function mayIncludeMarkdownByMacro(text: string): boolean {
  return text.includes('.md"') && /(doc|readme)\w*!\s*[([{]/i.test(text);
}

/**
 * The offsets at which a word may occur in a text. If the text is not in Unicode NFC, the word may be spelled with
 * other code points, so every run of characters that normalization could change is included too.
 */
function possibleOffsetsOf(text: string, word: string, isNormalized: boolean): number[] {
  const offsets = offsetsOfWord(text, word);
  if (isNormalized) return offsets;
  return [...offsets, ...Array.from(text.matchAll(/[\u0300-\uffff]+/g), ({ index }) => index)].sort((a, b) => a - b);
}

/**
 * A file's documentation. A doc comment is parsed as Markdown only when it contains a word that is searched for. A
 * "gap" is a run of comments and attributes between two pieces of code, such as an item's whole doc comment.
 */
class FileDocumentation {
  private readonly byGap = new Map<number, Doctest[]>();
  private readonly include: IncludeResolver;
  /** The doc comments that contain `include_str`, each with the files that it includes. */
  readonly including: { gap: Span; files: Source[] }[];
  /** The Markdown files that a macro such as `doctest!("../README.md")` includes, with their doctests. */
  readonly macroIncluded: { file: Source; doctests: () => Doctest[] }[];
  private readonly searchable: string;
  private searches = 0;
  private words: Set<string> | undefined;

  constructor(
    private readonly file: Source,
    { loader, pkg }: DocIncludeContext,
  ) {
    this.searchable = normalized(file.raw);
    this.include = (argument) => {
      const path = includedPath(file, argument, pkg?.manifest.directory);
      const included = path === undefined ? undefined : loader.source(path);
      return included === file ? undefined : included;
    };
    this.macroIncluded = (mayIncludeMarkdownByMacro(file.raw) ? markdownInMacros(file) : [])
      .flatMap((path) => loader.source(path) ?? [])
      .map((markdown) => ({ file: markdown, doctests: lazy(() => doctestsInMarkdown(file, markdown)) }));
    this.including = (mayIncludeDocs(file.raw) ? this.gapsWith('include_str') : []).map((gap) => {
      const lines = fragmentsIn(file, gap, this.include).flatMap((fragment) => fragment.lines);
      return { gap, files: unique(lines.map((line) => line.file)).filter((one) => one !== file) };
    });
  }

  all(): Doctest[] {
    const { file } = this;
    const gaps = this.gapsAt(Array.from(file.raw.matchAll(DOC_START), ({ index }) => index));
    const doctests = gaps.flatMap((gap) => cached(this.byGap, gap.start, () => doctestsIn(file, gap, this.include)));
    return [...doctests, ...this.macroIncluded.flatMap((one) => one.doctests())];
  }

  find(word: string, isWanted: (text: string) => boolean): Doctest[] {
    const { file } = this;
    const own = this.mayHave(word) ? this.gapsWith(word) : [];
    const gaps = [
      ...own.filter(({ start, end }) => isWanted(file.raw.slice(start, end))),
      ...this.including.flatMap(({ gap, files }) =>
        files.some((one) => one.mayMention(word) && isWanted(one.raw)) ? gap : [],
      ),
    ];
    const doctests = gaps.flatMap((gap) => cached(this.byGap, gap.start, () => doctestsIn(file, gap, this.include)));
    const macroIncluded = this.macroIncluded.flatMap((one) => (one.file.mayMention(word) ? one.doctests() : []));
    return unique([...doctests, ...macroIncluded]).filter(
      ({ source }) => source.mayMention(word) && isWanted(source.code),
    );
  }

  /** After many searches the file's words are put in a set, so that searching one file does not take quadratic time. */
  private mayHave(word: string): boolean {
    if (++this.searches < SEARCHES_BEFORE_INDEXING || !/^\w+$/.test(word)) return this.searchable.includes(word);
    return (this.words ??= new Set(this.searchable.match(/\\[nrt]|\w+/g))).has(word);
  }

  private gapsWith(word: string): Span[] {
    return this.gapsAt(possibleOffsetsOf(this.file.raw, word, this.searchable === this.file.raw));
  }

  private gapsAt(offsets: readonly number[]): Span[] {
    const { file } = this;
    const gaps: Span[] = [];
    for (const offset of offsets) {
      const gap = offset < (gaps.at(-1)?.end ?? 0) ? undefined : gapAround(file.tokens, offset);
      if (gap) gaps.push(gap);
    }
    return gaps;
  }
}

const includedFiles = new WeakMap<Source, Source[]>();
const documentation = new WeakMap<Source, FileDocumentation>();

function documentationOf(file: Source, origin: DocIncludeContext): FileDocumentation {
  return cached(documentation, file, () => new FileDocumentation(file, origin));
}

/** The files that a file includes as documentation, with `#[doc = include_str!(..)]` or a macro that does the same. */
export function includedDocs(file: Source, origin: DocIncludeContext): Source[] {
  return cached(includedFiles, file, () => {
    if (!mayIncludeDocs(file.raw)) return [];
    const { including, macroIncluded } = documentationOf(file, origin);
    return [...including.flatMap(({ files }) => files), ...macroIncluded.map((one) => one.file)];
  });
}

/** The doctests of a file, and of the documentation that it includes, that mention `word` and satisfy `isWanted`. */
export function findDoctests(
  file: Source,
  origin: DocIncludeContext,
  word: string,
  isWanted: (text: string) => boolean = () => true,
): Doctest[] {
  // rustdoc does not run doctests that are nested in a doctest.
  return file.doctest ? [] : documentationOf(file, origin).find(word, isWanted);
}

/** Every doctest of a file, including those of the files that it includes. */
export function allDoctests(file: Source, context: DocIncludeContext): Doctest[] {
  return documentationOf(file, context).all();
}

const scopes = memoize<Crate, Map<Doctest, Scope>>(() => new Map());

/** The root scope of a doctest. As in rustdoc, each doctest is a crate of its own. */
export function scopeOfDoctest({ crate }: Scope, doctest: Doctest): Scope {
  const { source, edition = crate.edition } = doctest;
  return cached(scopes(crate), doctest, () => new Crate(crate.loader, source, 'doctest', edition, crate.pkg).root);
}

export function doctestsMentioning(file: Scope, name: string): Scope[] {
  return findDoctests(file.source, file.crate, name).map((doctest) => scopeOfDoctest(file, doctest));
}
