import type { Location } from '../../findings/location.js';
import { LineIndex } from '../../findings/lines.js';
import { Locator } from '../../findings/locator.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import type { Draft } from '../../scratch/draft.js';
import { cached } from '../../support/collections.js';
import type { Span } from '../../syntax/lex/tokens.js';
import { inFile, type Source } from '../../syntax/source.js';

/** Locates the spans of a draft at the user's own lines. */
export class DraftLocator extends Locator {
  private readonly lines = new Map<string, LineIndex>();

  constructor(
    { cwd }: Locator,
    private readonly draft: Draft,
  ) {
    super(cwd);
  }

  override location(source: Source, span: Span): Location {
    return this.locate({ ...inFile(source, span), file: source.path });
  }

  locate(span: FileSpan): Location {
    const { file, start, end } = this.draft.toOriginal(span);
    const lines = this.linesOf(file);
    return { path: this.path(file), start: lines.position(start), end: lines.position(end) };
  }

  /** The lines of a file as the user has it. */
  linesOf(file: string): LineIndex {
    return cached(
      this.lines,
      file,
      () => new LineIndex(this.draft.files.get(file)?.original ?? this.draft.textOf(file)),
    );
  }
}
