import path from 'node:path';
import { LineIndex } from '../findings/lines.js';
import { cached } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import type { Compilation } from '../toolchain/cargo.js';
import { isError } from '../toolchain/cargo-output.js';
import type { Configuration } from '../toolchain/configuration.js';
import { isDeniedByFlag } from '../toolchain/edition-errors.js';
import type { CompilerArtifact, CompilerMessage, RustcDiagnostic, RustcSpan } from '../toolchain/messages.js';
import { readText } from '../workspace/files/disk.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { Build, Unit } from './build.js';
import type { ScratchCopy } from './copy/scratch-copy.js';
import { type Diagnostic, readDiagnostic, type SpanLocator, withMacroCalls } from './diagnostic.js';
import type { GeneratedDoctests } from './doctests/generate.js';
import type { Draft } from './draft.js';
import { probeHitOf, withoutProbes } from './probes.js';

/** A file as rustc saw it. */
interface CompiledFile {
  /** The file's path in the user's workspace. */
  file: string;
  lines: LineIndex;
}

/**
 * The output of one `cargo check`, with the files that it points at, so that it can still be read after the scratch
 * copy has changed.
 */
export interface CheckSnapshot {
  compilation: Compilation;
  /**
   * The files that the messages point at, by rustc's name for each. The value is undefined if the file cannot be read.
   */
  files: ReadonlyMap<string, CompiledFile | undefined>;
  userPathOf: (file: string) => string;
  /** The user's real directory for a manifest in the copy. */
  packageDirectoryOf: (manifest: string) => string;
}

function spansIn({ spans, children }: RustcDiagnostic): RustcSpan[] {
  return [...spans.flatMap(withMacroCalls), ...children.flatMap(spansIn)];
}

/** Reads the files that a compilation's messages point at. */
export function filesNamedIn({ messages }: Compilation, copy: ScratchCopy, root: Manifest): CheckSnapshot['files'] {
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

function spanLocator({ files }: CheckSnapshot, tried: Draft, { origins }: GeneratedDoctests): SpanLocator {
  return (span) => {
    const compiled = files.get(span.file_name);
    if (!compiled) return undefined;
    const { file, lines } = compiled;
    const [start, end] = [lines.offsetOfByte(span.byte_start), lines.offsetOfByte(span.byte_end)];
    const inTried = origins.get(file)?.({ start, end }) ?? { file, start, end };
    return tried.toOriginal({ ...inTried, label: span.label ?? '', text: lines.text.slice(start, end) });
  };
}

/** The files that a build script overwrote in the copy, so that rustc compiled a different text from the draft's. */
function overwrittenFiles({ files }: CheckSnapshot, tried: Draft): Set<string> {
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

/**
 * Drops the doctest errors from lints that `[lints]` or `RUSTFLAGS` deny. Those settings apply to our generated
 * examples, but not to real doctests.
 */
function withoutFlagLints(diagnostics: readonly Diagnostic[], isDoctest: (unit: string) => boolean): Diagnostic[] {
  const denied = diagnostics.filter((one) => isDoctest(one.unit) && isDeniedByFlag(one));
  return diagnostics.filter(({ unit, code }) => !denied.some((one) => one.unit === unit && one.code === code));
}

/**
 * Converts cargo's output to a `Build`. `tried` is the draft that was compiled, and spans are mapped back to its
 * original texts.
 */
export function readBuild(
  checked: CheckSnapshot,
  configuration: Configuration,
  tried: Draft,
  doctests: GeneratedDoctests,
): Build {
  const { compilation, userPathOf } = checked;
  const units = new Map<string, Unit>();
  const unitOf = ({ target, manifest_path: manifest }: CompilerMessage | CompilerArtifact): Unit => {
    const rootFile = userPathOf(target.src_path);
    const packageDirectory = checked.packageDirectoryOf(manifest);
    const isDoctest = doctests.texts.has(rootFile);
    // A doctest's id uses its target name, not its file: if the doctest uses `include!`, the file moves when the
    // edition changes.
    return cached(
      units,
      JSON.stringify([configuration, packageDirectory, isDoctest ? target.name : rootFile]),
      (id) => ({
        id,
        configuration,
        target: { ...target, src_path: rootFile },
        packageDirectory,
        passedAs: [],
        hasErrors: false,
        isDoctest,
      }),
    );
  };

  const locate = spanLocator(checked, tried, doctests);
  const overwritten = overwrittenFiles(checked, tried);
  const all = compilation.messages
    .filter(({ message }) => isError(message) || message.level === 'warning')
    .map((printed) => readDiagnostic(printed.message, unitOf(printed).id, locate));
  const probeHits = all.flatMap((diagnostic) => probeHitOf(diagnostic) ?? []);
  const diagnostics = withoutFlagLints(
    all.filter((diagnostic) => !probeHitOf(diagnostic)),
    (id) => units.get(id)?.isDoctest ?? false,
  ).map((diagnostic) => withUsableSuggestions(diagnostic, overwritten));

  for (const artifact of compilation.artifacts)
    unitOf(artifact).passedAs.push(artifact.profile.test ? 'test' : 'itself');
  const failing = new Set(diagnostics.filter((one) => one.isError).map(({ unit }) => unit));
  for (const unit of units.values()) {
    unit.hasErrors = failing.has(unit.id);
    if (unit.isDoctest) unit.passedAs = unit.hasErrors ? [] : ['itself'];
  }
  const isUsers = (printed: CompilerMessage | CompilerArtifact): boolean => !unitOf(printed).isDoctest;
  const users = {
    ...compilation,
    messages: compilation.messages.filter(isUsers),
    artifacts: compilation.artifacts.filter(isUsers),
  };
  return { units, diagnostics, probeHits, compilations: new Map([[configuration, users]]) };
}
