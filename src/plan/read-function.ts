import { type Position, readSignature } from '../captures/read-signature.js';
import type { Signature } from '../captures/signature.js';
import { definitionsAt } from '../resolve/definitions.js';
import type { Scope } from '../resolve/scope.js';
import { cached, memoize } from '../support/collections.js';
import { contentsOf } from '../survey/macro-contents.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Type } from '../syntax/ast.js';
import { hasQualifier } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind } from '../syntax/tokens.js';
import { tokensNamed } from '../uses/occurrences.js';
import type { CompilerFacts } from './compiler-facts.js';

/** Past this many unknown types in a signature, they are tried together rather than one by one. */
export const MAX_SEPARATE_TRIALS = 12;

const takesLifetime = memoize<Source, Map<string, boolean>>(() => new Map());

/** Whether an unknown type gives itself away: a macro may declare it with a lifetime, or the file writes `Name<'..`. */
function showsSignOfLifetime(scope: Scope, node: Type): boolean {
  if (node.kind !== 'path') return false;
  const { source } = scope;
  const { tokens } = source;
  const name = node.segments.at(-1)?.name ?? '';
  const hasLifetime = (at: number): boolean =>
    tokens.kind(at + 1) === Kind.Less && tokens.kind(at + 2) === Kind.Lifetime;
  const isMade = definitionsAt(scope, node).some((found) => found.kind === 'unknown' && found.isMadeByMacro);
  return isMade || cached(takesLifetime(source), name, () => tokensNamed(source, name).some(hasLifetime));
}

function nameOf(node: Type): string {
  return node.kind === 'path'
    ? node.segments.map(({ name }) => name).join('::')
    : node.kind === 'macro'
      ? `${node.name}!`
      : '';
}

/** The signature if exactly the `hiding` types, among those of unknown definition, hide a lifetime. */
export function signatureIf(
  fn: RpitFunction,
  facts: CompilerFacts | undefined,
  hiding: ReadonlySet<string>,
): Signature {
  const { place, header, outer, isInTrait, item } = fn;
  const unknownTypes = new Map<string, boolean>();
  let { obstacle } = fn;
  const onUnseen = (node: Type, position: Position): void => {
    const contents = contentsOf(place, node);
    const isObstacle =
      position === 'bound'
        ? contents === 'anything' || contents === 'lifetime'
        : position === 'argument' && contents === 'anything';
    if (isObstacle) obstacle ??= `\`${nameOf(node)}\` may stand for a type that changes the list`;
  };
  const hiddenBy = (node: Type, position: Position, isDisputed: boolean): number => {
    const contents = contentsOf(place, node) ?? 'unknown';
    if (contents !== 'unknown') return Number(contents !== 'nothing' && position !== 'bound');
    // An impl header may hide no lifetime, and what the result hides outside its sites changes no list.
    if (position === 'impl' || position === 'result') return 0;
    const last = node.kind === 'path' ? node.segments.at(-1) : undefined;
    if (facts?.hidden && last && !isDisputed) return facts.hidden.get(node.start) ?? facts.hidden.get(last.start) ?? 0;
    const name = nameOf(node);
    const isSuspect = position === 'bound' && (isDisputed || showsSignOfLifetime(place.scope, node));
    if (!hiding.has(name)) unknownTypes.set(name, isSuspect || (unknownTypes.get(name) ?? false));
    return Number(hiding.has(name));
  };
  const signature = readSignature({
    scope: place.scope,
    header,
    outer,
    isInTrait,
    isAsync: hasQualifier(item, 'async'),
    hiddenBy,
    onUnseen,
  });
  return { ...signature, unknownTypes, obstacle };
}

/** The signature that is valid Rust: a lifetime elided in the result proves that an argument hides one. */
export function validSignature(
  fn: RpitFunction,
  facts: CompilerFacts | undefined,
): { signature: Signature; hiding: string[] } {
  const plain = signatureIf(fn, facts, new Set());
  if (!plain.lacksElided) return { signature: plain, hiding: [] };
  for (const name of [...plain.unknownTypes.keys()].slice(0, MAX_SEPARATE_TRIALS)) {
    const signature = signatureIf(fn, facts, new Set([name]));
    if (!signature.lacksElided) return { signature, hiding: [name] };
  }
  const obstacle = plain.obstacle ?? 'the lifetime that its result elides was not found among the arguments';
  return { signature: { ...plain, obstacle }, hiding: [] };
}
