import type { SuggestedPatch } from '../plan/compiler-facts.js';
import { conditionsAround } from '../resolve/conditions.js';
import { definitionsOf } from '../resolve/macros/lookup.js';
import { fileOf, enclosureOf } from '../resolve/enclosure.js';
import { insertion } from '../rewrite/edits.js';
import { unique } from '../support/collections.js';
import type { UnreadableSite } from '../scan/scan.js';
import { hasCfgWithin } from '../syntax/items/attributes.js';
import { findCandidates } from '../syntax/signature/candidates.js';
import { itemAt } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import { callsOfMacro, isAlwaysExpanded } from '../uses/macro-calls.js';
import { OVERCAPTURE_LINT } from '../toolchain/messages.js';
import type { Build, Diagnostic, ProbeTarget, Trials } from './trial.js';
import type { Mark } from './tried-file.js';

/** What the compiler has made of the sites in macros' input that we cannot read. */
export interface MacroSites {
  suggested: SuggestedPatch[];
  /** Those that it has neither patched nor shown to be fine. */
  left: UnreadableSite[];
}

function isInExpandedMacro({ scanned: { scope, host }, span }: UnreadableSite): boolean {
  const enclosure = enclosureOf(scope, scope.source.tokens.at(span.start));
  return scope === host && scope.crate.edition < 2024 && enclosure.macros.length > 0 && isAlwaysExpanded(enclosure);
}

function touches({ scanned, span }: UnreadableSite, { file, start, end }: Mark): boolean {
  return file === scanned.scope.source.path && start <= span.start && span.start < end;
}

/** What `cargo fix` would do: insert text in and around the type, the same for every expansion. */
function suggestionFor(site: UnreadableSite, lints: readonly Diagnostic[]): SuggestedPatch | undefined {
  const { source } = site.scanned.scope;
  const own = lints.filter(({ marks: [mark] }) => mark && touches(site, mark) && mark.start === site.span.start);
  const { marks: [type] = [], fixes = [] } = own[0] ?? {};
  const isInsertion = ({ file, start, end }: Mark): boolean =>
    type?.file === file && start === end && type.start <= start && start <= type.end;
  const isUnanimous = unique(own.map(({ suggestion }) => suggestion)).length === 1;
  if (!type || !isUnanimous || fixes.length === 0 || !fixes.every(isInsertion)) return undefined;
  return {
    site,
    span: { start: type.start, end: type.end },
    edits: fixes.map(({ start, text }) => ({ ...insertion(start, text), source })),
  };
}

/** Code that makes rustc warn where it compiles the site's function, if there is a place for that. */
function probeTargetOf({ scanned, span }: UnreadableSite): ProbeTarget | undefined {
  const { source } = scanned.scope;
  const { tokens } = source;
  const token = tokens.at(span.start);
  const candidate = tokens.is(token, 'impl')
    ? findCandidates(tokens).find(({ marks }) => marks.includes(token))
    : undefined;
  if (!candidate) return undefined;
  const limit = tokens.closer(tokens.group(candidate.end - 1));
  let end = candidate.end;
  while (end < limit && tokens.kind(end) !== Kind.OpenBrace && tokens.kind(end) !== Kind.Semicolon)
    end = tokens.next(end);
  if (tokens.kind(end) === Kind.OpenBrace) return { source, body: end, first: end };
  const item = candidate.keyword === undefined ? undefined : itemAt(tokens, candidate.keyword);
  return item?.kind === 'fn' ? { source, body: undefined, first: item.first } : undefined;
}

/** Leaves out the items that a build with them objects to, or all if it is not clear which. Undefined if none is left. */
async function accepted<T extends { site: UnreadableSite }>(
  all: readonly T[],
  build: (some: readonly T[]) => Promise<Build>,
  isNew: (diagnostic: Diagnostic) => boolean,
): Promise<{ kept: readonly T[]; last: Build } | undefined> {
  if (all.length === 0) return undefined;
  const last = await build(all);
  const marks = last.diagnostics.filter((one) => one.isError && isNew(one)).map((error) => error.marks);
  if (marks.length === 0) return { kept: all, last };
  const isNear = ({ site: { scanned, span } }: T, mark: Mark): boolean => {
    const { tokens, path } = scanned.scope.source;
    const call = enclosureOf(scanned.scope, tokens.at(span.start)).macros.findLast((frame) => frame.kind === 'call');
    const { start, end } = call ? tokens.span(call.name, tokens.closer(call.name + 2)) : span;
    return mark.file === path && start <= mark.end && mark.start < end;
  };
  const others = all.filter((one) => !marks.flat().some((mark) => isNear(one, mark)));
  return others.length < all.length ? accepted(others, build, isNew) : undefined;
}

type Stretch = Pick<Mark, 'file' | 'start' | 'end'>;

/** A macro's definitions and calls, if each build of the library expands all of them in full. */
function expansionsOf({ scanned: { scope, host }, span }: UnreadableSite): Stretch[] | undefined {
  const enclosure = enclosureOf(scope, scope.source.tokens.at(span.start));
  const [frame, other] = enclosure.macros;
  if (!frame || other || scope !== host || scope.crate.kind !== 'library' || scope.crate.edition === 2024)
    return undefined;
  const [definitions, calls] =
    frame.kind === 'rule'
      ? [[{ item: frame.definition, file: frame.scope }], callsOfMacro(frame.scope, frame.definition).calls]
      : [
          definitionsOf(frame.scope, frame.name),
          [{ source: scope.source, token: frame.name, enclosure: enclosureOf(fileOf(scope), frame.name) }],
        ];
  const isCertain =
    definitions.length === 1 &&
    isAlwaysExpanded(enclosure) &&
    definitions.every(({ item }) => !hasCfgWithin(item.tokens, item.first, item.last)) &&
    calls.every(
      ({ source: { tokens }, token, enclosure: at }) =>
        at.macros.length === 0 &&
        conditionsAround(at, itemAt(tokens, token)).length === 0 &&
        !hasCfgWithin(tokens, token, tokens.closer(token + 2)),
    );
  if (!isCertain) return undefined;
  return [
    ...definitions.map(({ item, file }) => ({ file: file.source.path, ...item.tokens.span(item.keyword, item.last) })),
    ...calls.map(({ source: { path, tokens }, token }) => ({
      file: path,
      ...tokens.span(token, tokens.closer(token + 2)),
    })),
  ];
}

/** Takes rustc's patch where its lint lists such a site, and clears one that it compiles without a word. */
export async function settleMacroSites(
  sites: readonly UnreadableSite[],
  baseline: Build,
  trials: Trials,
  isNew: (diagnostic: Diagnostic) => boolean,
): Promise<MacroSites> {
  const lints = baseline.diagnostics.filter(({ code }) => code === OVERCAPTURE_LINT);
  const inInput = sites.filter((site) => trials.holds(site.scanned.scope.source) && isInExpandedMacro(site));
  const patched = await accepted(
    inInput.flatMap((site) => suggestionFor(site, lints) ?? []),
    (some) =>
      trials.build(
        some.flatMap(({ edits }) => edits),
        "with rustc's patches in macros",
      ),
    isNew,
  );
  const unlisted = inInput.filter((site) => !lints.some(({ marks: [mark] }) => mark && touches(site, mark)));
  const probed = await accepted(
    unlisted.flatMap((site) => [probeTargetOf(site)].flatMap((target) => (target ? [{ ...target, site }] : []))),
    (some) => trials.build([], 'to see which macros it expands', some),
    isNew,
  );
  // Lints run only on a crate without errors.
  const failed = new Set(baseline.diagnostics.filter(({ isError }) => isError).map(({ target }) => target));
  const cleared =
    probed?.kept.filter((target) => probed.last.reached.get(target)?.some((one) => !failed.has(one))) ?? [];
  const suggested = [...(patched?.kept ?? [])];
  const settled = new Set([...suggested, ...cleared].map(({ site }) => site));
  const open = lints
    .filter(({ marks: [mark] }) => !suggested.some(({ site }) => mark && touches(site, mark)))
    .flatMap(({ marks }) => marks);
  const isFine = (site: UnreadableSite): boolean =>
    failed.size === 0 &&
    trials.holds(site.scanned.scope.source) &&
    (expansionsOf(site)?.every(
      ({ file, start, end }) => !open.some((mark) => mark.file === file && start <= mark.start && mark.start < end),
    ) ??
      false);
  return { suggested, left: sites.filter((site) => !settled.has(site) && !isFine(site)) };
}
