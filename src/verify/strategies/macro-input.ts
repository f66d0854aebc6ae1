// Asks rustc about each `impl Trait` in macro code that we cannot parse. If `impl_trait_overcaptures` reports the type,
// rustc's suggestion becomes the patch. If rustc compiles the type without that warning, no patch is needed.
import type { RustcSuggestedPatch } from '../../plan/compiler-facts.js';
import type { PlanContext } from '../../plan/context.js';
import { enclosureOf } from '../../resolve/enclosure.js';
import { insertion } from '../../rewrite/edits.js';
import type { SourceEdit } from '../../rules/fix.js';
import { optOutOf, optOutsAt } from '../../scan/opt-out.js';
import { chosenCaptureRules } from '../../scan/options.js';
import type { UnreadableSite } from '../../scan/scan.js';
import { probeTester } from '../../scratch/build.js';
import type { Diagnostic, FileSpan } from '../../scratch/diagnostic.js';
import { probeOf } from '../../scratch/probes.js';
import { unique } from '../../support/collections.js';
import { closerBefore, endOfMacroCall } from '../../syntax/items/navigation.js';
import { itemAt } from '../../syntax/items/outline.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { findCandidates } from '../../syntax/signature/candidates.js';
import { OVERCAPTURE_LINT } from '../../toolchain/lints.js';
import { isAlwaysExpanded } from '../../uses/macro-calls.js';
import type { FunctionIndex } from '../functions/function-index.js';
import { expansionsOf } from '../functions/macro-expansions.js';
import type { Baseline } from '../loop/baseline.js';
import { type Compile, settle } from '../loop/loop.js';
import { independentEdits } from './independent-edits.js';

/** What rustc could tell us about the `impl Trait` types in macro code that we cannot parse. */
export interface MacroSiteOutcomes {
  suggested: RustcSuggestedPatch[];
  /** The sites that are still unresolved: rustc gave no usable suggestion, and did not show that they need no patch. */
  unreadable: UnreadableSite[];
}

/** The `impl Trait` types that rustc's lint reports but our scan missed, because a macro generates them. */
function generatedSites(lints: readonly Diagnostic[], index: FunctionIndex, context: PlanContext): UnreadableSite[] {
  const { selection, unreadable, options } = context;
  const known = new Set(unreadable.map(({ scanned, span }) => `${scanned.scope.source.path}:${span.start}`));
  return lints.flatMap(({ spans }) => {
    const span = spans.find(({ file }) => selection.editable.has(file));
    const isKnown = index.at(spans[0]) !== undefined || spans.some(({ file, start }) => known.has(`${file}:${start}`));
    const scanned = span && !isKnown ? selection.scannedSourceOf(span.file) : undefined;
    if (!span || !scanned) return [];
    known.add(`${span.file}:${span.start}`);
    const { tokens } = scanned.scope.source;
    const token = tokens.at(span.start);
    const optOuts = optOutsAt(scanned, enclosureOf(scanned.scope, token), itemAt(tokens, token), options);
    const isWanted = chosenCaptureRules(options).includes('overcapture') && !optOutOf(optOuts, 'overcapture');
    return isWanted ? [{ scanned, span, reason: 'rustc finds it in code that a macro generates' }] : [];
  });
}

function isInExpandedMacro({ scanned: { scope, host }, span }: UnreadableSite): boolean {
  const enclosure = enclosureOf(scope, scope.source.tokens.at(span.start));
  return scope === host && scope.crate.edition < 2024 && enclosure.macros.length > 0 && isAlwaysExpanded(enclosure);
}

function isAbout({ spans: [primary] }: Diagnostic, { scanned, span }: UnreadableSite): boolean {
  return primary?.file === scanned.scope.source.path && primary.start <= span.start && span.start < primary.end;
}

/**
 * rustc's suggested patch for a site, provided that it only inserts text within the type and is the same for every
 * expansion.
 */
function suggestionFor(site: UnreadableSite, lints: readonly Diagnostic[]): RustcSuggestedPatch | undefined {
  const { source } = site.scanned.scope;
  const own = lints.filter((lint) => isAbout(lint, site) && lint.spans[0]?.start === site.span.start);
  const suggested = own.map(({ suggestions }) => suggestions.flatMap(({ replacements }) => replacements));
  const [type, replacements = []] = [own[0]?.spans[0], suggested[0]];
  const isInsertion = ({ file, start, end }: FileSpan): boolean =>
    type?.file === file && start === end && type.start <= start && start <= type.end;
  const isUnanimous = unique(suggested.map((all) => all.map(({ text }) => text).join(''))).length === 1;
  if (!type || !isUnanimous || replacements.length === 0 || !replacements.every(isInsertion)) return undefined;
  const edits = replacements.map(({ start, text }) => ({ ...insertion(start, text), source }));
  return { site, span: { start: type.start, end: type.end }, edits };
}

/** A probe for the function that contains a site. Undefined if the surrounding tokens do not look like a function. */
function probeFor({ scanned, span }: UnreadableSite): SourceEdit | undefined {
  const { source } = scanned.scope;
  const { tokens } = source;
  const token = tokens.at(span.start);
  const candidate = tokens.is(token, 'impl')
    ? findCandidates(tokens).find(({ marks }) => marks.includes(token))
    : undefined;
  if (!candidate) return undefined;
  const limit = closerBefore(tokens, candidate.end);
  let end = candidate.end;
  while (end < limit && tokens.kind(end) !== Kind.OpenBrace && tokens.kind(end) !== Kind.Semicolon)
    end = tokens.next(end);
  if (tokens.kind(end) === Kind.OpenBrace) return probeOf(source, { body: end, first: end });
  const item = candidate.keyword === undefined ? undefined : itemAt(tokens, candidate.keyword);
  return item?.kind === 'fn' ? probeOf(source, { body: undefined, first: item.first }) : undefined;
}

/**
 * Which `impl Trait` types to blame for an error: first those inside the macro calls that it points into, then all of
 * them.
 */
function suspectsAmong<T extends { site: UnreadableSite }>(
  { isError, spans }: Diagnostic,
  standing: readonly T[],
): (readonly T[])[] {
  const isNear = ({ site: { scanned, span } }: T): boolean => {
    const { tokens, path } = scanned.scope.source;
    const call = enclosureOf(scanned.scope, tokens.at(span.start)).macros.findLast((frame) => frame.kind === 'call');
    const { start, end } = call ? tokens.span(call.name, endOfMacroCall(tokens, call.name)) : span;
    return spans.some((one) => one.file === path && start <= one.end && one.start < end);
  };
  return isError ? [standing.filter(isNear), standing] : [];
}

async function acceptedSuggestions(
  sites: readonly UnreadableSite[],
  lints: readonly Diagnostic[],
  baseline: Baseline,
  compile: Compile,
): Promise<RustcSuggestedPatch[]> {
  const patches = sites.flatMap((site) => suggestionFor(site, lints) ?? []);
  if (patches.length === 0) return [];
  const strategy = independentEdits("with rustc's patches in macros", patches, suspectsAmong);
  return (await settle(strategy, baseline, compile)).plan.standing;
}

async function compiledSites(
  sites: readonly UnreadableSite[],
  baseline: Baseline,
  compile: Compile,
): Promise<UnreadableSite[]> {
  const probed = sites.flatMap((site) => {
    const probe = probeFor(site);
    return probe ? [{ site, edits: [], probes: [probe] }] : [];
  });
  if (probed.length === 0) return [];
  const { plan, build } = await settle(
    independentEdits('to see which macros are expanded', probed, suspectsAmong),
    baseline,
    compile,
  );
  const wasHit = probeTester(build);
  return plan.standing.filter(({ probes }) => probes.every(wasHit)).map(({ site }) => site);
}

/**
 * Asks rustc about the sites in macro code that we cannot parse. `canEdit` says whether a file can be edited in the
 * scratch copy.
 */
export async function settleMacroSites(
  context: PlanContext,
  index: FunctionIndex,
  baseline: Baseline,
  compile: Compile,
  canEdit: (file: string) => boolean,
): Promise<MacroSiteOutcomes> {
  const lints = baseline.build.diagnostics.filter(({ code }) => code === OVERCAPTURE_LINT);
  const sites = [...context.unreadable, ...generatedSites(lints, index, context)];
  const built = sites.filter(({ scanned }) => canEdit(scanned.scope.source.path));
  const expanded = built.filter(isInExpandedMacro);
  const suggested = await acceptedSuggestions(expanded, lints, baseline, compile);
  const unlisted = expanded.filter((site) => !lints.some((lint) => isAbout(lint, site)));
  const compiled = await compiledSites(unlisted, baseline, compile);

  const unfixed = lints
    .filter((lint) => !suggested.some(({ site }) => isAbout(lint, site)))
    .flatMap(({ spans }) => spans);
  const hasNoLint = ({ file, start, end }: FileSpan): boolean =>
    !unfixed.some((span) => span.file === file && start <= span.start && span.start < end);
  // rustc runs lints only on a crate without errors, so after an error the lack of a warning proves nothing.
  const silent = baseline.hasErrors ? [] : built.filter((site) => expansionsOf(site)?.every(hasNoLint));
  const settled = new Set([...suggested.map(({ site }) => site), ...compiled, ...silent]);
  return { suggested, unreadable: sites.filter((site) => !settled.has(site)) };
}
