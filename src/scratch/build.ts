import type { SourceEdit } from '../rules/fix.js';
import type { Compilation } from '../toolchain/cargo.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { CargoTarget } from '../toolchain/messages.js';
import type { Diagnostic, FileSpan } from './diagnostic.js';

/** One target of a package, such as its library or a test, in one configuration. */
export interface Unit {
  /** The key that `Diagnostic.unit` refers to. A unit has the same id in every build. */
  id: string;
  configuration: Configuration;
  /** The cargo target. Its `src_path` is the user's file, not the file in the scratch copy. */
  target: CargoTarget;
  packageDirectory: string;
  /**
   * Which checks of the target passed. Cargo checks a library twice, once with `cfg(test)`, and either check can fail
   * alone.
   */
  passedAs: ('itself' | 'test')[];
  hasErrors: boolean;
  /** The unit is an example target that we generated from doctests. */
  isDoctest: boolean;
}

/** The warning of a probe (see probes.ts), which proves that rustc compiled the code at this span. */
export interface ProbeHit extends FileSpan {
  unit: string;
  /** The tag given to `useProbeOf`, if the hit is a use of a probed function and not the function itself. */
  usedTag?: number;
}

/** The result of `cargo check` in some configurations, in terms of the user's files. */
export interface Build {
  /** The units that rustc was run on, by id. A unit is missing if one of its dependencies failed to compile. */
  units: ReadonlyMap<string, Unit>;
  diagnostics: readonly Diagnostic[];
  probeHits: readonly ProbeHit[];
  /** Cargo's output for each configuration, without the messages and artifacts of our generated doctest examples. */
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

/** Whether rustc compiled a unit without an error. Only then has rustc run all of its lints on the unit. */
export function isClean({ units }: Build, unit: string): boolean {
  return units.get(unit)?.hasErrors === false;
}

/**
 * Returns a test for whether a probe was compiled in a unit without errors. Other hits prove little, as one error can
 * hide another.
 */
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
