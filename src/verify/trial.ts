import path from 'node:path';
import type { SuggestedPatch } from '../plan/compiler-facts.js';
import { byFile } from '../plan/file-edits.js';
import { editsOf, type FunctionPatch } from '../plan/function-patch.js';
import { applyEdits, insertion } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { append, cached } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { afterInnerAttributes } from '../syntax/items/attributes.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { readText } from '../workspace/files/disk.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { Cargo } from '../toolchain/cargo.js';
import { PROBE_LINTS, type RustcDiagnostic, type RustcSpan } from '../toolchain/messages.js';
import type { ScratchCopy } from '../scratch/copy/scratch-copy.js';
import { type Mark, TriedFile } from './tried-file.js';

export interface Diagnostic {
  isError: boolean;
  code: string;
  message: string;
  /** The text that rustc suggests, if any. */
  suggestion: string;
  /** The same as edits: where each goes, with its text. */
  fixes: Mark[];
  /** The root file of the crate being compiled. */
  target: string;
  /** The primary place first, then the macro calls that it came from, then the others. */
  marks: Mark[];
}

export interface Build {
  /** The root files of the crates that rustc was run on. An error in a crate keeps it from those that depend on it. */
  targets: Set<string>;
  diagnostics: Diagnostic[];
  /** The functions that rustc got to, each with the crates in which it did. */
  reached: Map<RpitFunction | ProbeTarget, string[]>;
}

/** A function by its first token and the brace of its body. */
export interface ProbeTarget extends Pick<Item, 'first' | 'body'> {
  source: Source;
}

const PROBE = 'rpit_probe_';

/** Code that makes rustc warn where it compiles the function. In a body, the warning comes from the borrow checker. */
function probeOf(target: RpitFunction | ProbeTarget, index: number): SourceEdit {
  const { source, body, first } = 'item' in target ? { ...target.item, source: target.enclosure.scope.source } : target;
  const { tokens } = source;
  const name = PROBE + String(index);
  const edit =
    body === undefined
      ? insertion(tokens.start(first), `#[allow(${name})] `)
      : insertion(tokens.end(afterInnerAttributes(tokens, body) - 1), ` let mut ${name} = (); let () = ${name};`);
  return { ...edit, source };
}

function withExpansions(span: RustcSpan): RustcSpan[] {
  return [span, ...(span.expansion ? withExpansions(span.expansion.span) : [])];
}

/** The edits that `cargo check` can judge, which leaves out those in doctests. */
export function compiledEdits(patches: readonly FunctionPatch[], suggested: readonly SuggestedPatch[]): SourceEdit[] {
  const all = [...editsOf(patches), ...suggested.flatMap(({ edits }) => edits)];
  return all.filter(({ source }) => source === source.file);
}

/** Builds the copy with a set of edits, and reads the result in terms of the user's files. */
export class Trials {
  private readonly written = new Set<Source>();

  constructor(
    private readonly functions: readonly RpitFunction[],
    private readonly root: Manifest,
    private readonly copy: ScratchCopy,
    private readonly cargo: Cargo,
  ) {}

  holds({ path }: Source): boolean {
    return this.copy.holds(path);
  }

  /** `others` are further functions of which to tell whether the build gets to them. */
  async build(edits: readonly SourceEdit[], purpose: string, others: readonly ProbeTarget[] = []): Promise<Build> {
    const probed = [...this.functions, ...others];
    const files = new Map<string, TriedFile | undefined>();
    const edited = byFile([...edits, ...probed.map(probeOf)]);
    for (const file of new Set([...this.written, ...edited.keys()])) {
      if (!this.copy.holds(file.path)) continue;
      const own = edited.get(file) ?? [];
      const text = applyEdits(file.raw, own);
      this.copy.write(file.path, text);
      this.written.add(file);
      files.set(file.path, new TriedFile(text, own));
    }
    const originals = new Map<string, string | undefined>();
    const markOf = (span: RustcSpan): Mark[] => {
      const file = cached(originals, span.file_name, () =>
        this.copy.originalOf(path.resolve(this.copy.pathOf(this.root.directory), span.file_name), this.root.path),
      );
      const tried =
        file === undefined ? undefined : cached(files, file, () => attempt(() => new TriedFile(readText(file), [])));
      return file !== undefined && tried ? [tried.mark(file, span)] : [];
    };
    const { messages, artifacts } = await this.cargo.checkLeniently(purpose);
    const targets = new Set([...messages, ...artifacts].map(({ target }) => target.src_path));
    const build: Build = { targets, diagnostics: [], reached: new Map() };
    for (const { message, target } of messages) this.record(build, message, target.src_path, markOf, probed);
    return build;
  }

  private record(
    build: Build,
    { level, code, message, spans, children }: RustcDiagnostic,
    target: string,
    markOf: (span: RustcSpan) => Mark[],
    probed: readonly (RpitFunction | ProbeTarget)[],
  ): void {
    if (level !== 'error' && level !== 'warning') return;
    const ordered = [
      ...spans.filter((span) => span.is_primary),
      ...spans.filter((span) => !span.is_primary),
      ...children.flatMap((child) => child.spans),
    ];
    const marks = ordered.flatMap(withExpansions).flatMap(markOf);
    const suggestion = ordered.map((span) => span.suggested_replacement ?? '').join('');
    const probe = PROBE_LINTS.includes(code?.code ?? '')
      ? new RegExp(`${PROBE}(\\d+)`).exec(marks[0]?.text ?? '')
      : null;
    const fn = probe ? probed[Number(probe[1])] : undefined;
    if (fn) append(build.reached, fn, target);
    else
      build.diagnostics.push({
        isError: level === 'error',
        code: code?.code ?? '',
        message,
        suggestion,
        fixes: ordered.flatMap((span) =>
          span.suggested_replacement === null
            ? []
            : markOf(span).map((mark) => ({ ...mark, text: span.suggested_replacement ?? '' })),
        ),
        target,
        marks,
      });
  }
}
