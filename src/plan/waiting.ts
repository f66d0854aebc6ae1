import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { fileOf, type Enclosure } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { cached, compareText, groupBy, lazy, unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { hasUseBound } from '../scan/scan.js';
import { findCandidates } from '../syntax/signature/candidates.js';
import type { Source } from '../syntax/source.js';
import { soleCallee } from '../uses/callee.js';
import { formOf, USE_FORMS } from '../uses/forms.js';
import { usesOf } from '../uses/function-uses.js';
import { aliasesOf, filesOfSiblingCrates, type Occurrence, occurrencesIn } from '../uses/occurrences.js';
import { filesThatCanUse } from '../uses/search-area.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { changesMade, type FunctionPatch, leavesRequiredChange } from './function-patch.js';

/** Why a function's lists cannot be written yet: on 2024 they would leave out what the result of a callee captures. */
export interface Wait {
  kind: 'breaking' | 'manual';
  reason: string;
}

/** A function that keeps a site which 2024 will widen. One that could not be read is known by its name alone. */
interface Callee {
  uses: () => Occurrence[];
  /** Its name and place. */
  label: string;
  kind: Wait['kind'];
}

function waitsFor({ label, kind }: Callee): Wait {
  return {
    kind,
    reason: `it calls ${label}, which is left unpatched and on 2024 captures more than this list allows; patch that first`,
  };
}

/** Whether a patch writes a list that leaves a lifetime out. On a crate that is on 2024 already, a build is the better judge. */
function writesNarrowList(patch: FunctionPatch, compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>): boolean {
  return (
    (patch.fn.enclosure.scope.crate.edition < 2024 || !compilerFacts.has(patch.fn)) &&
    changesMade(patch).some(({ site, useBound }) => useBound && useBound.length < site.inScope.length)
  );
}

/** The functions with a site and no list, in the files that a run passes over although they are compiled. */
function namesInSkippedFiles(
  { selection }: PlanContext,
  { loader }: Crate,
): { name: string; source: Source; offset: number }[] {
  const files = selection.skips.filter(
    ({ reason, changesMeaning }) => changesMeaning && ['generated', 'excluded', 'vendored'].includes(reason),
  );
  return files
    .flatMap(({ file }) => loader.source(file) ?? [])
    .flatMap((source) => {
      const { tokens } = source;
      return findCandidates(tokens).flatMap((candidate) => {
        const { keyword, marks } = candidate;
        const isOpen =
          keyword !== undefined && marks.some((mark) => tokens.is(mark, 'impl')) && !hasUseBound(tokens, candidate);
        return isOpen ? [{ name: tokens.name(keyword + 1), source, offset: tokens.start(keyword) }] : [];
      });
    });
}

function calleesLeft(patches: readonly FunctionPatch[], files: Scope[], context: PlanContext): Callee[] {
  const labelOf = (name: string, source: Source, offset: number): string =>
    `\`${name}\` (${context.show(source, offset)})`;
  const readable = patches.filter(leavesRequiredChange).map(({ fn, kind }): Callee => ({
    uses: () => [...usesOf(fn, filesThatCanUse(fn), USE_FORMS)],
    label: labelOf(fn.item.name, fn.enclosure.scope.source, fn.item.tokens.start(fn.item.keyword)),
    kind: kind === 'breaking' ? kind : 'manual',
  }));
  const named = [
    ...context.unreadable.flatMap(({ name, scanned, span }) =>
      name === undefined ? [] : [{ name, source: scanned.scope.source, offset: span.start }],
    ),
    ...files.slice(0, 1).flatMap(({ crate }) => namesInSkippedFiles(context, crate)),
  ];
  const inSight = lazy(() => unique(unique(files.map(({ crate }) => crate)).flatMap(filesOfSiblingCrates)));
  const byName = named.map(({ name, source, offset }): Callee => ({
    uses: () =>
      aliasesOf(inSight(), name)
        .flatMap((alias) => occurrencesIn(files, alias))
        .filter(
          (occurrence) =>
            formOf(occurrence) !== undefined && (soleCallee(occurrence)?.tokens ?? source.tokens) === source.tokens,
        ),
    label: labelOf(name, source, offset),
    kind: 'manual',
  }));
  // A caller of both kinds is not helped by --allow-breaking.
  return [...readable, ...byName].sort((a, b) => compareText(b.kind, a.kind));
}

/** The patches whose lists must wait for a callee. Their own callers may have to wait in turn. */
export function findWaiting(
  patches: readonly FunctionPatch[],
  context: PlanContext,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>,
): Map<RpitFunction, Wait> {
  const callers = patches.filter((patch) => writesNarrowList(patch, compilerFacts)).map(({ fn }) => fn);
  const callees = calleesLeft(patches, unique(callers.map(({ enclosure }) => fileOf(enclosure.scope))), context);
  const waiting = new Map<RpitFunction, Wait>();
  if (callers.length === 0 || callees.length === 0) return waiting;
  const byCode = groupBy(
    callers.flatMap((fn) => [fn.item, ...macrosUsedBy(fn.enclosure.scope, fn.item)].map((code) => ({ code, fn }))),
    ({ code }) => code,
  );
  for (const callee of callees) {
    for (const use of callee.uses()) {
      for (let enclosure: Enclosure | undefined = use.enclosure; enclosure; enclosure = enclosure.parent) {
        for (const { fn } of (enclosure.owner && byCode.get(enclosure.owner)) ?? [])
          cached(waiting, fn, () => waitsFor(callee));
      }
    }
  }
  return waiting;
}
