// Runs the capture rules on a function whose signature may contain types with unknown definitions, and records the
// assumptions that the result depends on.
import { isNameless, useBoundOf } from '../captures/capture-set.js';
import type { Signature } from '../captures/signature.js';
import { enclosureOf } from '../resolve/enclosure.js';
import { decide, type ImplTraitChange } from '../rules/captures/merge.js';
import type { CapturePolicy } from '../rules/captures/policy.js';
import { cached } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { descendants, pathsOf, type PathType } from '../syntax/signature/ast.js';
import type { CompilerFacts } from './compiler-facts.js';
import { asManual, type FunctionPatch, newPatch } from './function-patch.js';
import { MAX_SEPARATE_TRIALS, obstacleOf, signatureIf, validSignature } from './read-function.js';
import { mayBeFetched, provesNoLifetime } from './unknown-types.js';

/** Summarises the edit that `changes` make to the `impl Trait` at offset `start`, so that two edits can be compared. */
function fingerprint(signature: Signature, changes: readonly ImplTraitChange[], start: number): string {
  const change = changes.find(({ site }) => site.node.start === start);
  if (!change || change.isHeldBack) return '';
  const lifetimes = change.useBound?.map(
    (region) => region.name ?? (isNameless(signature, region) ? region.key : "'_"),
  );
  return JSON.stringify([change.drop.map(({ node }) => node.start), lifetimes]);
}

/**
 * A quick test, from the syntax alone, of whether any capture rule could apply. It avoids name resolution for most
 * trait methods and for most functions of an edition 2024 crate.
 */
function mayChange(
  { header, isInTrait }: RpitFunction,
  { is2024, tighten, hasCaptureError, earlier }: CapturePolicy,
): boolean {
  if (tighten || hasCaptureError || earlier || !(is2024 || isInTrait)) return true;
  const bounds = descendants(header.type).flatMap((type) => (type.kind === 'impl' ? type.bounds : []));
  const hasArguments = pathsOf(bounds).some(({ segments }) =>
    segments.some(({ name, lifetimes, types }) => name === 'Captures' || lifetimes.length + types.length > 0),
  );
  return hasArguments || (is2024 && bounds.some(({ kind }) => kind !== 'trait'));
}

/**
 * Runs the rules on a function. Each type of unknown definition is assumed to hide no lifetime. To find out whether
 * that assumption matters, the rules run again as if the type did hide one, and the results are compared.
 */
export function decideWithAssumptions(
  fn: RpitFunction,
  policy: CapturePolicy,
  facts: CompilerFacts | undefined,
  namedInImpl: ReadonlySet<string>,
): FunctionPatch | undefined {
  if (!mayChange(fn, policy)) return undefined;
  const { signature, hiding } = validSignature(fn, facts);
  let { obstacle } = signature;
  const changes = decide(signature, policy, namedInImpl);
  const assumptions = new Map<number, string[]>();
  const assume = (start: number, texts: string[]): unknown =>
    texts.length > 0 && cached(assumptions, start, (): string[] => []).push(...texts);
  const sitesDifferingIn = (other: Signature): number[] => {
    const otherChanges = decide(other, policy, namedInImpl);
    return signature.sites
      .map(({ node }) => node.start)
      .filter((start) => fingerprint(signature, changes, start) !== fingerprint(other, otherChanges, start));
  };

  const unknown = [...signature.unknownTypes];
  let lacksDependency = false;
  for (const types of unknown.length > MAX_SEPARATE_TRIALS ? [unknown] : unknown.map((type) => [type])) {
    const other = signatureIf(fn, facts, new Set([...hiding, ...types.map(([name]) => name)]));
    const differing = other.lacksElided ? [] : sitesDifferingIn(other);
    const unproven = differing.length > 0 ? types.filter(([, { node }]) => !provesNoLifetime(fn, node)) : [];
    for (const start of differing)
      assume(
        start,
        unproven.map(([name]) => `\`${name}\` hides no lifetime`),
      );
    lacksDependency ||= unproven.some(([, { node }]) => node.kind === 'path' && mayBeFetched(fn.enclosure.scope, node));
    const [suspect] = unproven.find(([, { isSuspect }]) => isSuspect) ?? [];
    if (suspect !== undefined)
      obstacle ??= `\`${suspect}\` may hide a lifetime, which the \`use<..>\` would have to name; write its lifetime argument if it has one, or run with --verify`;
  }
  for (const twin of fn.scanned.otherScopes) {
    const other = validSignature({ ...fn, enclosure: enclosureOf(twin, fn.item.keyword) }, facts).signature;
    if (sitesDifferingIn(other).length === 0) continue;
    const reason = 'its file is loaded as several modules, in which its types differ';
    // If the function needs a patch only when the file is loaded as this other module, report that module's changes.
    if (!policy.is2024 && changes.length === 0)
      return asManual(
        newPatch({ fn, signature: other, changes: decide(other, policy, namedInImpl), assumptions }),
        reason,
      );
    obstacle ??= reason;
  }
  // In a trait, or on edition 2024, a Captures bound is dropped without writing a `use<..>`. If that is the only
  // change, hidden lifetimes do not matter, so the obstacles that they caused are cleared.
  const isCapturesAlone = changes.every(({ proposals }) => proposals.every(({ rule }) => rule === 'captures-trick'));
  if ((signature.isInTrait || policy.is2024) && isCapturesAlone) obstacle = obstacleOf(fn, facts);
  obstacle ??= changes.flatMap(({ proposals }) => proposals.flatMap((proposal) => proposal.obstacle ?? []))[0];
  for (const site of signature.sites)
    if (!signature.isInTrait && !useBoundOf(site) && !policy.is2024 && !facts?.lintedSites)
      assume(site.node.start, site.guesses);
  const traitPaths = (): PathType[] => [
    ...pathsOf(changes.flatMap(({ drop }) => drop.map(({ node }) => node))),
    ...(signature.sites.some(({ guesses }) => guesses.length > 0)
      ? [fn.header, fn.outer]
          .flatMap((header) => header?.generics.predicates ?? [])
          .flatMap(({ bounds }) => pathsOf(bounds))
      : []),
  ];
  lacksDependency ||= traitPaths().some((path) => mayBeFetched(fn.enclosure.scope, path));
  const patch = { ...newPatch({ fn, signature, changes, assumptions }), lacksDependency };
  return obstacle === undefined ? patch : asManual(patch, obstacle);
}
