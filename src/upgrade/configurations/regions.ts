// Divides each crate into regions, each with the whole condition under which the compiler sees it.
import path from 'node:path';
import { enclosureOf, fileOf, isInMacroDefinition } from '../../resolve/enclosure.js';
import { moduleTreeOf } from '../../resolve/module-tree.js';
import type { Crate, Scope } from '../../resolve/scope.js';
import type { Selection } from '../../scan/selection.js';
import { cached, memoize } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import {
  conditionalPathsOf,
  conditionOfWrapper,
  type CfgGate,
  gatesIn,
  unstableFeatureGates,
} from '../../syntax/cfg/gates.js';
import { allOf, ALWAYS, anyOf, type Cfg, not } from '../../syntax/cfg/predicate.js';
import { isMacroCall } from '../../syntax/items/macro-rules.js';
import { endOfMacroCall } from '../../syntax/items/navigation.js';
import { itemAt } from '../../syntax/items/outline.js';
import type { Span } from '../../syntax/lex/tokens.js';
import type { Source } from '../../syntax/source.js';
import { tokensNamed } from '../../uses/occurrences.js';

/** A whole file of a crate, or a part of one that is under a `cfg`. */
export interface CfgRegion {
  /** A build fails if it compiles a `compile-error`, or on a stable compiler an `unstable-feature`. */
  kind: 'code' | 'compile-error' | 'unstable-feature';
  source: Source;
  span: Span;
  /** Where to point the user: the attribute, or the start of a file. */
  marker: Span;
  /** Everything that must hold, from the root of the crate down. */
  condition: Cfg;
  /** The region around it; for a file, the one that holds its `mod`. */
  parent: CfgRegion | undefined;
  /** The directory of the package, and the root file of the crate. */
  packageDirectory: string;
  crateRoot: string;
}

const ownGatesOf = memoize((source: Source): CfgGate[] =>
  source.mayMention('cfg') || source.mayMention('#[test]') ? gatesIn(source.tokens) : [],
);

/** The macros of a crate that only put their input under a `cfg`, as tokio's `cfg_net!` does. */
function wrappersIn(files: readonly Scope[]): Map<string, Cfg> {
  const wrappers = new Map<string, Cfg>();
  for (const { source } of files.filter((file) => ownGatesOf(file.source).length > 0)) {
    for (const keyword of tokensNamed(source, 'macro_rules')) {
      const definition = itemAt(source.tokens, keyword);
      const condition = definition?.kind === 'macro-rules' ? conditionOfWrapper(definition) : undefined;
      if (definition && condition) wrappers.set(definition.name, condition);
    }
  }
  return wrappers;
}

function callsOf(source: Source, macro: string): { token: number; span: Span }[] {
  return tokensNamed(source, macro)
    .filter((token) => isMacroCall(source.tokens, token))
    .map((token) => ({ token, span: source.tokens.span(token, endOfMacroCall(source.tokens, token)) }));
}

/** Whether a token is compiled where it stands, which the body of a `macro_rules!` or a `quote!` is not. */
function isCompiledInPlace(file: Scope, token: number): boolean {
  const enclosure = attempt(() => enclosureOf(file, token));
  return enclosure !== undefined && !enclosure.isData && !isInMacroDefinition(enclosure);
}

/** The condition under which a `mod` with `cfg_attr(.., path = ..)` loads this file and not another. */
function choiceOf({ source, parent, declaration }: Scope): Cfg {
  const paths = parent && declaration ? conditionalPathsOf(declaration) : [];
  const noneBefore = (index: number): Cfg[] => paths.slice(0, index).map(({ cfg }) => not(cfg));
  const choices = paths.flatMap((one, index) =>
    parent?.crate.loader.source(path.resolve(parent.pathDirectory, one.path)) === source
      ? [allOf([...noneBefore(index), one.cfg])]
      : [],
  );
  return choices.length > 0 ? anyOf(choices) : allOf(noneBefore(paths.length));
}

/** The innermost of some regions that holds an offset. Outer ones must come first. */
export function regionAt(regions: readonly CfgRegion[], offset: number): CfgRegion | undefined {
  return regions.findLast(({ kind, span }) => kind === 'code' && span.start <= offset && offset < span.end);
}

function regionsOfFile(file: Scope, whole: CfgRegion, wrappers: ReadonlyMap<string, Cfg>): CfgRegion[] {
  const { source } = file;
  const wrapped = [...wrappers].flatMap(([name, cfg]) =>
    callsOf(source, name).map(({ token, span }) => ({ span, marker: source.tokens.span(token), cfg })),
  );
  const gates = [...ownGatesOf(source), ...wrapped]
    .filter(({ marker }) => attempt(() => enclosureOf(file, source.tokens.at(marker.start)))?.isData === false)
    .sort((a, b) => a.span.start - b.span.start || b.span.end - a.span.end);
  const regions = [whole];
  const within = (parent: CfgRegion, kind: CfgRegion['kind'], { span, marker, cfg }: CfgGate): CfgRegion => ({
    ...parent,
    kind,
    span,
    marker,
    condition: allOf([parent.condition, cfg]),
    parent,
  });
  let current = whole;
  for (const gate of gates) {
    while (current !== whole && current.span.end <= gate.span.start) current = current.parent ?? whole;
    regions.push((current = within(current, 'code', gate)));
  }
  const around = ({ start }: Span): CfgRegion => regionAt(regions, start) ?? whole;
  const errors = callsOf(source, 'compile_error').filter(({ token }) => isCompiledInPlace(file, token));
  const unstable = file.parent || !source.mayMention('feature') ? [] : unstableFeatureGates(source.tokens);
  return [
    ...regions,
    ...errors.map(({ span }) => within(around(span), 'compile-error', { span, marker: span, cfg: ALWAYS })),
    ...unstable.map((gate) => within(around(gate.span), 'unstable-feature', gate)),
  ];
}

function regionsOfCrate(crate: Crate): CfgRegion[] {
  const { files } = moduleTreeOf(crate);
  const wrappers = wrappersIn(files);
  const byFile = new Map<Scope, CfgRegion[]>();
  const regionsOf = (file: Scope): CfgRegion[] =>
    cached(byFile, file, () => {
      const { source, parent: outer, declaration } = file;
      const parent =
        outer && declaration && regionAt(regionsOf(fileOf(outer)), declaration.tokens.start(declaration.keyword));
      const whole: CfgRegion = {
        kind: 'code',
        source,
        // One more than the length, so that the end of the file is inside too.
        span: { start: 0, end: source.raw.length + 1 },
        marker: { start: 0, end: 0 },
        condition: allOf([parent?.condition ?? ALWAYS, choiceOf(file)]),
        parent,
        packageDirectory: crate.pkg?.manifest.directory ?? '',
        crateRoot: crate.root.source.path,
      };
      return regionsOfFile(file, whole, wrappers);
    });
  return files.flatMap(regionsOf);
}

/** The regions of every crate in the selection. A file that several crates load has regions in each. */
export function cfgRegions(selection: Pick<Selection, 'crates'>): CfgRegion[] {
  return selection.crates().flatMap(regionsOfCrate);
}
