import path from 'node:path';
import type { Locator } from '../findings/locator.js';
import type { Excerpt, Location, Position, Problem } from '../findings/model.js';
import type { MigrationWarning } from '../findings/upgrade.js';
import { attempt } from '../support/errors.js';
import type { CompilerMessage, RustcDiagnostic, RustcSpan } from '../toolchain/messages.js';
import type { ScratchCopy } from '../scratch/copy/scratch-copy.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { Draft } from './draft.js';

function withCallers(span: RustcSpan): RustcSpan[] {
  return [span, ...(span.expansion ? withCallers(span.expansion.span) : [])];
}

/** Takes places in the draft, as it stands at the moment, back to the user's own files and lines. */
export class Places {
  constructor(
    private readonly draft: Draft,
    private readonly copy: ScratchCopy,
    private readonly root: Manifest,
    private readonly cwd: string,
    private readonly locator: Locator,
  ) {}

  /** For anything that a pass over the copy has located. */
  relocated<T extends { path: string; start: Position | null; end: Position | null }>(located: T): T {
    const { start, end } = located;
    if (!start || !end) return located;
    const file = this.draft.file(path.resolve(this.cwd, located.path));
    // By its last byte, or text that was put in right after it would count as a part of it.
    const last = file.originalOffset(end.offset - 1) + 1;
    return { ...located, start: file.originalPosition(start.offset), end: file.originalLines().position(last) };
  }

  /** For a place in the user's file. */
  excerptAt({ path: name, start, end }: Location): Excerpt {
    const lines = this.draft.file(path.resolve(this.cwd, name)).originalLines();
    return lines.excerpt({ start: lines.offsetOfByte(start.offset), end: lines.offsetOfByte(end.offset) });
  }

  problems(errors: readonly CompilerMessage[]): Problem[] {
    const problems = errors.map(({ message: diagnostic, target }): Problem => {
      const { message, code, spans } = diagnostic;
      const label = spans.find((span) => span.is_primary)?.label;
      const text = this.copy.inUserPaths(`${message}${label ? `: ${label}` : ''}${code ? ` [${code.code}]` : ''}`);
      const found = this.locate(diagnostic);
      return found
        ? { path: found.path, start: found.start, message: text }
        : { path: this.locator.path(this.copy.userPathOf(target.src_path)), message: text };
    });
    return distinct(problems);
  }

  warnings(messages: readonly CompilerMessage[]): MigrationWarning[] {
    return distinct(
      messages.flatMap(({ message: diagnostic }) => {
        const { level, code, message } = diagnostic;
        const found = level === 'warning' ? this.locate(diagnostic) : undefined;
        return found && code ? [{ ...found, lint: code.code, message, matters: true }] : [];
      }),
    );
  }

  /** Inside a macro from elsewhere, the place of its call. */
  private locate({ spans }: RustcDiagnostic): Location | undefined {
    const base = this.copy.pathOf(this.root.directory);
    const places = spans
      .filter((span) => span.is_primary)
      .flatMap(withCallers)
      .flatMap((span) => {
        const file = this.copy.originalOf(path.resolve(base, span.file_name), this.root.path);
        return file === undefined ? [] : [{ file, span }];
      });
    const { file, span } = places.find((one) => this.copy.holds(one.file)) ?? places[0] ?? {};
    const drafted = file === undefined ? undefined : attempt(() => this.draft.file(file));
    if (file === undefined || !span || !drafted) return undefined;
    const [start, end] = [drafted.originalPosition(span.byte_start), drafted.originalPosition(span.byte_end)];
    return { path: this.locator.path(file), start, end };
  }
}

/** A library is compiled twice, the second time as its own unit test. */
export function distinct<T>(values: readonly T[]): T[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}
