import path from 'node:path';
import { LineIndex } from '../findings/lines.js';
import { cached } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import type { Compilation } from '../toolchain/cargo.js';
import { isError } from '../toolchain/cargo-output.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { CompilerArtifact, CompilerMessage, RustcDiagnostic, RustcSpan } from '../toolchain/messages.js';
import { readText } from '../workspace/files/disk.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { Build, ProbeHit, Unit } from './build.js';
import type { ScratchCopy } from './copy/scratch-copy.js';
import { type Diagnostic, readDiagnostic, type SpanLocator, withMacroCalls } from './diagnostic.js';
import type { Draft } from './draft.js';
import { probeHitOf, withoutProbes } from './probes.js';

/** A file as rustc saw it. */
interface CompiledFile {
  /** The user's path. */
  file: string;
  lines: LineIndex;
}

/** One `cargo check` of the copy, with all that is needed to read it after the copy has changed again. */
export interface CheckedCopy {
  compilation: Compilation;
  /** By the name that rustc gave. */
  files: ReadonlyMap<string, CompiledFile | undefined>;
  userPathOf: (file: string) => string;
}

function spansIn({ spans, children }: RustcDiagnostic): RustcSpan[] {
  return [...spans.flatMap(withMacroCalls), ...children.flatMap(spansIn)];
}

/** Reads the files that a compilation's messages point at. */
export function filesNamedIn({ messages }: Compilation, copy: ScratchCopy, root: Manifest): CheckedCopy['files'] {
  const files = new Map<string, CompiledFile | undefined>();
  for (const { file_name: name } of messages.flatMap(({ message }) => spansIn(message))) {
    cached(files, name, () => {
      const compiled = path.resolve(copy.pathOf(root.directory), name);
      const file = copy.originalOf(compiled, root.path);
      const text = attempt(() => readText(compiled));
      return file === undefined || text === undefined ? undefined : { file, lines: new LineIndex(text) };
    });
  }
  return files;
}

function spanLocator({ files }: CheckedCopy, tried: Draft): SpanLocator {
  return (span) => {
    const compiled = files.get(span.file_name);
    if (!compiled) return undefined;
    const { file, lines } = compiled;
    const [start, end] = [lines.offsetOfByte(span.byte_start), lines.offsetOfByte(span.byte_end)];
    return tried.toOriginal({ file, start, end, label: span.label ?? '', text: lines.text.slice(start, end) });
  };
}

/** The files whose text in the copy is not ours, because a build script wrote over them. */
function overwrittenFiles({ files }: CheckedCopy, tried: Draft): Set<string> {
  const compiled = [...files.values()].filter((one) => one !== undefined);
  return new Set(
    compiled.filter(({ file, lines }) => attempt(() => tried.textOf(file)) !== lines.text).map(({ file }) => file),
  );
}

function withUsableSuggestions(diagnostic: Diagnostic, overwritten: ReadonlySet<string>): Diagnostic {
  const suggestions = diagnostic.suggestions
    .filter(({ replacements }) => !replacements.some(({ file }) => overwritten.has(file)))
    .map((suggestion) => ({
      ...suggestion,
      replacements: suggestion.replacements.map((one) => ({ ...one, text: withoutProbes(one.text) })),
    }));
  return { ...diagnostic, suggestions };
}

/** @param tried the texts that were built, whose originals the result's spans refer to */
export function readBuild(checked: CheckedCopy, configuration: Configuration, tried: Draft): Build {
  const { compilation, userPathOf } = checked;
  const units = new Map<string, Unit>();
  const unitOf = ({ target, manifest_path: manifest }: CompilerMessage | CompilerArtifact): Unit => {
    const [rootFile, packageDirectory] = [userPathOf(target.src_path), userPathOf(path.dirname(manifest))];
    return cached(units, JSON.stringify([configuration, packageDirectory, rootFile]), (id) => ({
      id,
      configuration,
      target: { ...target, src_path: rootFile },
      packageDirectory,
      passedAs: [],
      hasErrors: false,
    }));
  };
  for (const artifact of compilation.artifacts) unitOf(artifact).passedAs.push(artifact.profile.test ? 'test' : 'itself');

  const locate = spanLocator(checked, tried);
  const overwritten = overwrittenFiles(checked, tried);
  const diagnostics: Diagnostic[] = [];
  const probeHits: ProbeHit[] = [];
  for (const printed of compilation.messages) {
    const unit = unitOf(printed);
    if (isError(printed.message)) unit.hasErrors = true;
    else if (printed.message.level !== 'warning') continue;
    const diagnostic = readDiagnostic(printed.message, unit.id, locate);
    const hit = probeHitOf(diagnostic);
    if (hit) probeHits.push(hit);
    else diagnostics.push(withUsableSuggestions(diagnostic, overwritten));
  }
  return { units, diagnostics, probeHits, compilations: new Map([[configuration, compilation]]) };
}
