import path from 'node:path';
import { applyEdits, type Edit } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { groupBy } from '../support/collections.js';
import { inFile } from '../syntax/source.js';
import { readText } from '../workspace/files/disk.js';
import { whileMounted } from '../workspace/files/mounts.js';
import type { FileSpan } from './diagnostic.js';
import { SourceMap } from './source-map.js';

/** One edited file of a `Draft`, with the map between its original and its edited text. */
export interface DraftFile {
  /** The user's text. Undefined for a file that the draft creates. */
  original: string | undefined;
  text: string;
  map: SourceMap;
}

/** The user's workspace with some edits that exist only in memory. It is immutable: an edit gives a new draft. */
export class Draft {
  /** @param files the edited files, by the user's paths */
  constructor(readonly files: ReadonlyMap<string, DraftFile> = new Map()) {}

  textOf(file: string): string {
    return this.files.get(file)?.text ?? readText(file);
  }

  /** Applies edits to Rust files and doctests. The `source` of each edit must have been read from this draft. */
  withEdits(edits: readonly SourceEdit[]): Draft {
    const edited = [...groupBy(edits, ({ source }) => source.path)].map(([file, own]) => {
      const inHost = own.map(({ source, ...edit }) => inFile(source, edit));
      return [file, this.edited(file, own[0]?.source.file.raw ?? '', inHost)] as const;
    });
    return edited.length > 0 ? new Draft(new Map([...this.files, ...edited])) : this;
  }

  withFileEdits(file: string, edits: readonly Edit[]): Draft {
    if (edits.length === 0) return this;
    return new Draft(new Map(this.files).set(file, this.edited(file, this.textOf(file), edits)));
  }

  withNewFile(file: string, text: string): Draft {
    return new Draft(new Map(this.files).set(file, { original: undefined, text, map: new SourceMap() }));
  }

  /**
   * A draft with the same texts but no history of edits. After further edits, `toOriginal` maps spans to these texts,
   * not the user's.
   */
  asOriginal(): Draft {
    const files = [...this.files].map(
      ([file, { text }]) => [file, { original: text, text, map: new SourceMap() }] as const,
    );
    return new Draft(new Map(files));
  }

  toOriginal<T extends FileSpan>(span: T): T {
    return { ...span, ...this.files.get(span.file)?.map.toOriginal(span) };
  }

  toEdited<T extends FileSpan>(span: T): T {
    return { ...span, ...this.files.get(span.file)?.map.toEdited(span) };
  }

  /** Runs `work` while every read through `disk.ts` returns the draft's text instead of the user's file. */
  read<T>(work: () => Promise<T>): Promise<T> {
    const [anyFile = '/'] = this.files.keys();
    return whileMounted(
      {
        root: path.parse(anyFile).root,
        find: (file) => {
          const text = this.files.get(file)?.text;
          return text === undefined
            ? { kind: 'disk', path: file }
            : { kind: 'file', path: file, read: () => Buffer.from(text) };
        },
      },
      work,
    );
  }

  private edited(file: string, text: string, edits: readonly Edit[]): DraftFile {
    const before = this.files.get(file) ?? { original: text, map: new SourceMap() };
    return { original: before.original, text: applyEdits(text, edits), map: before.map.after(edits) };
  }
}
