import { LineIndex } from '../findings/lines.js';
import type { Position } from '../findings/model.js';
import type { EditedFile } from '../plan/file-edits.js';
import { applyEdits, coalesce, type Edit } from '../rewrite/edits.js';
import { cached, lazy } from '../support/collections.js';
import { Source } from '../syntax/source.js';
import type { ScratchCopy } from '../scratch/copy/scratch-copy.js';
import { readText, realPath } from '../workspace/files/disk.js';
import { wordEditsBetween } from './word-edits.js';

/** Where an offset was before some sorted edits. One inside new text counts as the start of its edit. */
function offsetBefore(offset: number, edits: readonly Edit[]): number {
  let growth = 0;
  for (const { start, end, text } of edits) {
    if (offset - growth < start) break;
    if (offset - growth < start + text.length) return start;
    growth += text.length - (end - start);
  }
  return offset - growth;
}

/** A file through the steps of an upgrade, with the way back to the user's lines. */
export class DraftFile {
  text: string;
  readonly originalLines = lazy(() => new LineIndex(this.original));
  private lines: LineIndex | undefined;
  private readonly steps: Edit[][] = [];

  constructor(readonly original: string) {
    this.text = original;
  }

  apply(edits: readonly Edit[]): void {
    if (edits.length === 0) return;
    this.steps.push(coalesce(edits));
    this.text = applyEdits(this.text, edits);
    this.lines = undefined;
  }

  /** For a byte of the present text. */
  originalOffset(byte: number): number {
    this.lines ??= new LineIndex(this.text);
    return this.steps.reduceRight(offsetBefore, this.lines.offsetOfByte(byte));
  }

  originalPosition(byte: number): Position {
    return this.originalLines().position(this.originalOffset(byte));
  }
}

/** The workspace as far as the upgrade has got. Files go by the user's paths; the copy follows when it is told to. */
export class Draft {
  private readonly files = new Map<string, DraftFile>();

  /** @param sources the Rust files that may change */
  constructor(
    private readonly copy: ScratchCopy,
    readonly sources: readonly string[],
    private readonly manifests: readonly string[],
  ) {
    // From the copy, so that a file that the user saves meanwhile is noticed when it comes to writing.
    for (const file of sources) this.files.set(file, new DraftFile(readText(copy.pathOf(file))));
    for (const file of manifests) this.file(file);
  }

  file(file: string): DraftFile {
    return cached(this.files, file, () => new DraftFile(readText(file)));
  }

  /** Makes the copy say what the draft says, without the probes and trials that have been written there. */
  flush(): void {
    const changed = [...this.files].flatMap(([file, { text, original }]) => (text === original ? [] : [file]));
    for (const file of new Set([...this.manifests, ...changed, ...this.copy.written]))
      this.copy.write(file, this.file(file).text);
  }

  /** Makes the copy say what the user's files say, until the next flush. */
  showOriginal(): void {
    for (const file of [...this.copy.written]) this.copy.write(file, this.file(file).original);
  }

  /**
   * Takes in what `cargo fix` has done to the sources. Its changes to manifests are dropped, as it reorders their keys.
   * @param readMessages runs while the draft is exactly what rustc saw, before line endings are put right
   */
  absorb(readMessages: () => void): void {
    const changed = this.sources.flatMap((path) => {
      const file = this.file(path);
      const text = readText(this.copy.pathOf(path));
      if (text === file.text) return [];
      file.apply(wordEditsBetween(file.text, text));
      return [file];
    });
    readMessages();
    for (const file of changed.filter(({ original }) => original.includes('\r\n') && !/(?<!\r)\n/.test(original)))
      file.apply([...file.text.matchAll(/(?<!\r)\n/g)].map(({ index }) => ({ start: index, end: index, text: '\r' })));
  }

  /** The net change, which is one patch. */
  changes(): EditedFile[] {
    return [...this.files]
      .filter(([, { text, original }]) => text !== original)
      .map(([file, { text, original }]) => ({
        file: new Source(realPath(file), original),
        edits: wordEditsBetween(original, text),
        after: text,
        group: 0,
      }));
  }
}
