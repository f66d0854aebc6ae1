import type { Edit } from '../rewrite/edits.js';
import { cached, memoize } from '../support/collections.js';
import { ancestors, isInside, portablePath } from '../support/paths.js';
import { inFile, type Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';
import { LineIndex } from './lines.js';
import type { Location, TextEdit } from './model.js';

export const lineIndexOf = memoize((file: Source) => new LineIndex(file.raw));

/** Turns spans into what users see: paths relative to the working directory, lines and columns. */
export class Locator {
  private readonly paths = new Map<string, string>();

  constructor(readonly cwd: string) {}

  path(file: string): string {
    return cached(this.paths, file, () => portablePath(this.cwd, file) || '.');
  }

  /**
   * The nearest directory that contains the working directory and all `files`. Diff paths are relative to it, as
   * `git apply` and `patch` refuse `..`.
   */
  commonParent(files: readonly string[]): string {
    return [...ancestors(this.cwd)].find((one) => files.every((file) => isInside(one, file))) ?? this.cwd;
  }

  location(source: Source, span: Span): Location {
    const lines = lineIndexOf(source.file);
    const { start, end } = inFile(source, span);
    return { path: this.path(source.path), start: lines.position(start), end: lines.position(end) };
  }

  edit(source: Source, edit: Edit): TextEdit {
    return { ...this.location(source, edit), text: edit.text };
  }

  readonly show = (source: Source, offset?: number): string =>
    offset === undefined
      ? this.path(source.path)
      : `${this.path(source.path)}:${this.location(source, { start: offset, end: offset }).start.line}`;
}
