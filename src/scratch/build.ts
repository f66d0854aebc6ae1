import type { SourceEdit } from '../rules/fix.js';
import type { Compilation } from '../toolchain/cargo.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { CargoTarget } from '../toolchain/messages.js';
import type { Diagnostic, FileSpan } from './diagnostic.js';

/** One target of a package, such as its library or a test, in one configuration. */
export interface Unit {
  /** What `Diagnostic.unit` holds. It is the same in every build. */
  id: string;
  configuration: Configuration;
  /** With the user's path. */
  target: CargoTarget;
  packageDirectory: string;
  /** Cargo checks a library twice, the second time with its unit tests, and either check can fail alone. */
  passedAs: ('itself' | 'test')[];
  hasErrors: boolean;
  /** It is an example that we generated from doctests. */
  isDoctest: boolean;
}

/** A probe that rustc got to. */
export interface ProbeHit extends FileSpan {
  unit: string;
  /** Set if this is a use of a probed function, rather than the function itself. */
  usedTag?: number;
}

/** The result of `cargo check` in some configurations, in terms of the user's files. */
export interface Build {
  /** The units that rustc was run on, by id. An error in one keeps rustc from those that depend on it. */
  units: ReadonlyMap<string, Unit>;
  diagnostics: readonly Diagnostic[];
  probeHits: readonly ProbeHit[];
  /** What cargo printed, without the doctests. */
  compilations: ReadonlyMap<Configuration, Compilation>;
}

export function mergeBuilds(builds: readonly Build[]): Build {
  return {
    units: new Map(builds.flatMap(({ units }) => [...units])),
    diagnostics: builds.flatMap(({ diagnostics }) => diagnostics),
    probeHits: builds.flatMap(({ probeHits }) => probeHits),
    compilations: new Map(builds.flatMap(({ compilations }) => [...compilations])),
  };
}

export function errorsIn({ diagnostics }: Build): Diagnostic[] {
  return diagnostics.filter(({ isError }) => isError);
}

/** Whether rustc got through a unit without an error. Only then have all of its lints run. */
export function isClean({ units }: Build, unit: string): boolean {
  return units.get(unit)?.hasErrors === false;
}

/** Tells whether a probe was hit in a unit that has no errors. An error can hide others in the same crate. */
export function probeTester(build: Build): (probe: SourceEdit) => boolean {
  const hits = build.probeHits.filter(({ unit }) => isClean(build, unit));
  const places = new Set(hits.map(({ file, start }) => `${file}:${start}`));
  return ({ source, start }) => places.has(`${source.path}:${start}`);
}

/** The same build with every span moved, for example into the offsets of a later draft. */
export function withSpansMoved(build: Build, move: <T extends FileSpan>(span: T) => T): Build {
  const diagnostics = build.diagnostics.map((diagnostic) => ({
    ...diagnostic,
    spans: diagnostic.spans.map(move),
    notes: diagnostic.notes.map((note) => ({ ...note, spans: note.spans.map(move) })),
    suggestions: diagnostic.suggestions.map((one) => ({ ...one, replacements: one.replacements.map(move) })),
  }));
  return { ...build, diagnostics, probeHits: build.probeHits.map(move) };
}
