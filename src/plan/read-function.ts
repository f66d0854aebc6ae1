// Reads a function's signature, and decides what to assume about its macros and its types of unknown definition.
import { type SignaturePart, readSignature } from '../captures/read-signature.js';
import type { Signature, UnknownType } from '../captures/signature.js';
import { contentsOf } from '../scan/macro-contents.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Type } from '../syntax/signature/ast.js';
import { hasQualifier } from '../syntax/items/outline.js';
import { isAlwaysExpanded } from '../uses/macro-calls.js';
import type { CompilerFacts } from './compiler-facts.js';
import { showsSignOfLifetime } from './unknown-types.js';

/**
 * Each unknown type in a signature is tested separately for whether a hidden lifetime would change the patch. If there
 * are more than this many, they are tested all at once.
 */
export const MAX_SEPARATE_TRIALS = 12;

function nameOf(node: Type): string {
  return node.kind === 'path'
    ? node.segments.map(({ name }) => name).join('::')
    : node.kind === 'macro'
      ? `${node.name}!`
      : '';
}

/**
 * A reason why the function cannot be patched automatically that does not depend on its types, such as an unknown macro
 * around it. That macro is no obstacle once a build has compiled all of its expansions.
 */
export function obstacleOf(
  { obstacle, unknownMacro: macroDoubt, enclosure }: RpitFunction,
  facts: CompilerFacts | undefined,
): string | undefined {
  return (facts?.hiddenLifetimes && isAlwaysExpanded(enclosure) ? undefined : macroDoubt) ?? obstacle;
}

/** The signature as it would be if the unknown types named in `hiding` each hid one lifetime, and the others none. */
export function signatureIf(
  fn: RpitFunction,
  facts: CompilerFacts | undefined,
  hiding: ReadonlySet<string>,
): Signature {
  const { enclosure, header, outer, isInTrait, item } = fn;
  const unknownTypes = new Map<string, UnknownType>();
  const isAsync = hasQualifier(item, 'async');
  let obstacle = obstacleOf(fn, facts);
  const onMacroInType = (node: Type, position: SignaturePart): void => {
    const contents = contentsOf(enclosure, node);
    const isObstacle =
      position === 'bound'
        ? contents === 'anything' || contents === 'lifetime'
        : position === 'argument' && contents === 'anything';
    if (isObstacle) obstacle ??= `\`${nameOf(node)}\` may stand for a type that changes what must be captured`;
  };
  const hiddenBy = (node: Type, position: SignaturePart, isDisputed: boolean): number => {
    const contents = contentsOf(enclosure, node) ?? 'unknown';
    if (contents !== 'unknown') return Number(contents !== 'nothing' && position !== 'bound');
    // Rust allows no hidden lifetime in an impl header or in the arguments of an async function. One in the result,
    // outside any `impl Trait`, does not affect what is captured.
    if (position === 'impl' || position === 'result' || (position === 'argument' && isAsync && node.kind === 'path'))
      return 0;
    const last = node.kind === 'path' ? node.segments.at(-1) : undefined;
    if (facts?.hiddenLifetimes && last && !isDisputed)
      return facts.hiddenLifetimes.get(node.start) ?? facts.hiddenLifetimes.get(last.start) ?? 0;
    const name = nameOf(node);
    const isSuspect = position === 'bound' && (isDisputed || showsSignOfLifetime(enclosure.scope, node));
    if (!hiding.has(name))
      unknownTypes.set(name, { node, isSuspect: isSuspect || (unknownTypes.get(name)?.isSuspect ?? false) });
    return Number(hiding.has(name));
  };
  const signature = readSignature({
    scope: enclosure.scope,
    header,
    outer,
    isInTrait,
    isAsync,
    droppedParamBounds: facts?.droppedParamBounds ?? [],
    hiddenBy,
    onMacroInType,
  });
  return { ...signature, unknownTypes, obstacle };
}

/**
 * Reads a signature on the assumption that unknown types hide no lifetime, unless that would make it invalid Rust. In
 * `fn f(t: Token) -> impl Sized + '_`, the `'_` needs a lifetime in the arguments, so `Token` must hide one. `hiding`
 * names the type that was assumed to do so.
 */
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
  const obstacle = plain.obstacle ?? 'the elided lifetime of its return type was not found among the arguments';
  return { signature: { ...plain, obstacle }, hiding: [] };
}
