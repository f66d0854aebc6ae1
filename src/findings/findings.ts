import { describe } from '../captures/describe.js';
import type { CompilerFacts, RustcSuggestedPatch } from '../plan/compiler-facts.js';
import { byFile } from '../plan/file-edits.js';
import { changesMade, editsOfSites, type FunctionPatch } from '../plan/function-patch.js';
import { applyEdits } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import type { ImplTraitChange } from '../rules/captures/merge.js';
import { unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { Locator } from './locator.js';
import type { AssumedSite, Finding } from './model.js';

/** A finding, with the source and span that it refers to. */
export interface LocatedFinding {
  finding: Finding;
  source: Source;
  span: Span;
}

/** The text of an `impl Trait` type after the patch, on one line and without comments. */
function replacementOf(patch: FunctionPatch, change: ImplTraitChange): string {
  const { node } = change.site;
  const isInside = ({ site, isHeldBack }: ImplTraitChange): boolean =>
    site.node.start > node.start && site.node.end <= node.end && !isHeldBack;
  const edits = editsOfSites(
    patch,
    patch.changes.filter((other) => other === change || isInside(other)),
  );
  const span = {
    start: Math.min(node.start, ...edits.map(({ start }) => start)),
    end: Math.max(node.end, ...edits.map(({ end }) => end)),
  };
  const text = applyEdits(patch.fn.enclosure.scope.source.code, [...patch.headerEdits, ...edits], span);
  return text
    .replace(/\/\/.*(\r?\n\s*#(?=\s))?|\/\*.*?\*\//g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}

/**
 * Messages about the lifetimes and type parameters that the patch has to name, so that the `use<..>` bound can mention
 * them.
 */
function newNamesIn({ names }: FunctionPatch, { useBound }: ImplTraitChange): string[] {
  const listed = [...names].filter(([leaf]) => useBound && (leaf.kind === 'param' || useBound.includes(leaf)));
  return listed.map(([leaf, name]) => `${describe(leaf)} gets the name \`${name}\``);
}

function elidedNamesIn({ elided }: FunctionPatch, { drop }: ImplTraitChange): string[] {
  return drop.length > 0 ? elided.map(({ param }) => `the name \`${param.name}\` is no longer needed`) : [];
}

/**
 * The edits that patch only this `impl Trait`, plus the follow-up deletions (such as an unused import) that it alone
 * causes.
 */
function ownEdits(patch: FunctionPatch, change: ImplTraitChange): SourceEdit[] {
  const cleanups = patch.changes.length === 1 ? patch.followUps.filter(({ causes }) => causes.size === 1) : [];
  return [
    ...patch.headerEdits,
    ...patch.callEdits,
    // A lifetime's name can be removed only together with every bound that mentions it, so that takes all of the
    // function's changes.
    ...editsOfSites(patch, patch.elided.length > 0 ? changesMade(patch) : [change]),
    ...cleanups.flatMap(({ edits }) => edits),
  ];
}

function findingAt(
  patch: FunctionPatch,
  change: ImplTraitChange,
  locator: Locator,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> | undefined,
): Finding | undefined {
  const { proposals, site, isHeldBack, isRequired } = change;
  const rules = CAPTURE_RULE_NAMES.filter((name) => proposals.some(({ rule }) => rule === name));
  const [rule] = rules;
  const facts = compilerFacts?.get(patch.fn);
  const isWithdrawn = facts?.withdrawn !== undefined;
  // An outlives trick that we cannot replace is harmless, so it gives no finding.
  const isOptional = rule === 'outlives-trick' && !patch.isPatched && !isWithdrawn;
  if (!rule || isOptional) return undefined;
  const risks = proposals.flatMap(({ risk }) => risk ?? []);
  const kind = patch.kind === 'safe' && risks.length > 0 ? 'breaking' : patch.kind;
  const patched = patch.isPatched && !isHeldBack;
  const verified = patched && compilerFacts ? (facts?.isChecked ?? false) : null;
  const edits = patched ? byFile(ownEdits(patch, change)) : [];
  return {
    rule,
    rules,
    kind,
    ...locator.location(patch.fn.enclosure.scope.source, site.node),
    message: [
      ...unique(proposals.map(({ message }) => message)),
      ...newNamesIn(patch, change),
      ...elidedNamesIn(patch, change),
    ].join('; '),
    reason:
      [patch.reason, ...risks, facts?.avoidsBreaking && kind === 'breaking' && facts.objection]
        .filter(Boolean)
        .join('; ') || null,
    replacement:
      isWithdrawn || proposals.some(({ obstacle }) => obstacle !== undefined) ? null : replacementOf(patch, change),
    assumptions: verified
      ? []
      : unique([
          ...(patch.assumptions.get(site.node.start) ?? []),
          ...proposals.flatMap(({ assumption }) => assumption ?? []),
        ]),
    patched,
    failsCheck: patched || kind === 'manual' || isRequired,
    verified,
    edits: [...edits].flatMap(([file, own]) => own.map((edit) => locator.edit(file, edit))),
  };
}

/** The findings for one function's patch. `compilerFacts` is undefined if the compiler was not run. */
export function findingsOf(
  patch: FunctionPatch,
  locator: Locator,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> | undefined,
): LocatedFinding[] {
  const { source } = patch.fn.enclosure.scope;
  return patch.changes.flatMap((change) => {
    const finding = findingAt(patch, change, locator, compilerFacts);
    return finding ? [{ finding, source, span: change.site.node }] : [];
  });
}

export function findingOfUnreadable({ scanned, span, reason }: UnreadableSite, locator: Locator): LocatedFinding {
  const { source } = scanned.scope;
  const finding: Finding = {
    rule: 'overcapture',
    rules: ['overcapture'],
    kind: 'manual',
    ...locator.location(source, span),
    message: 'on edition 2024 an `impl Trait` here may capture more lifetimes',
    reason: `${reason}; add \`+ use<..>\` with the lifetimes that its bounds mention and every type and const parameter in scope`,
    replacement: null,
    assumptions: [],
    patched: false,
    failsCheck: true,
    verified: null,
    edits: [],
  };
  return { finding, source, span };
}

export function findingOfSuggested({ site, span, edits }: RustcSuggestedPatch, locator: Locator): LocatedFinding {
  const { source, finding: manual } = findingOfUnreadable({ ...site, span }, locator);
  const finding: Finding = {
    ...manual,
    kind: 'safe',
    message: "on edition 2024 this type in a macro's input would capture more lifetimes",
    reason: null,
    replacement: applyEdits(source.code, edits, span).replace(/\s+/g, ' '),
    patched: true,
    verified: true,
    edits: edits.map((edit) => locator.edit(source, edit)),
  };
  return { finding, source, span };
}

/** The `impl Trait` types of a function that have no finding only because of an assumption that we could not prove. */
export function assumedSitesOf(
  { fn, signature, assumptions: bySite }: FunctionPatch,
  found: readonly LocatedFinding[],
  locator: Locator,
): AssumedSite[] {
  return signature.sites.flatMap(({ node }) => {
    const assumptions = bySite.get(node.start);
    return assumptions && !found.some(({ span }) => span === node)
      ? [{ ...locator.location(fn.enclosure.scope.source, node), assumptions: unique(assumptions) }]
      : [];
  });
}
