import type { Signature } from '../captures/signature.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import type { ElidedLifetime } from '../rewrite/naming.js';
import { memoize } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { descendants, type GenericParam, type Header, pathsOf, type Type } from '../syntax/signature/ast.js';
import { itemAt } from '../syntax/items/outline.js';
import { Kind, type Span } from '../syntax/lex/tokens.js';

/** One of a function's own lifetimes, with the tokens that write it once some bounds are gone. */
export interface NamedLifetime extends ElidedLifetime {
  /** In a bound, in the body, or in a type that has elision rules of its own or none. */
  isWrittenElsewhere: boolean;
  /** In the signature at all, its declaration aside. */
  isInSignature: boolean;
}

/** The lifetimes that a signature writes, by where they stand. */
export interface LifetimeUses {
  own: NamedLifetime[];
  /** How many lifetimes the arguments have for the rules of elision. */
  inputCount: number;
  /** A bound on a parameter names a lifetime, or the types name one of the impl's. Clippy then asks for no elision. */
  isBeyondClippy: boolean;
}

function isSealed(type: Type): boolean {
  return (
    type.kind === 'function' ||
    type.kind === 'macro' ||
    (type.kind === 'path' && (type.qualifier !== undefined || type.segments.some(({ call }) => call)))
  );
}

/** The parts of the arguments and the result in which no name can be elided on the function's behalf. */
function sealedTypes(header: Header): Type[] {
  const inArguments = header.arguments.flatMap(({ type }) => descendants(type));
  return [
    ...inArguments.filter((type) => type.kind === 'impl' || isSealed(type)),
    ...descendants(header.type).filter(isSealed),
  ];
}

/** Clippy overlooks the `'a` of a `dyn Trait + 'a` in a bound, or within `fn(..)` or `Fn(..)`. */
export function overlookedByClippy({ header }: RpitFunction): Span[] {
  const inBounds = header.generics.predicates.flatMap(({ subject, bounds }) => [
    ...(subject.kind === 'lifetime' ? [] : [subject]),
    ...pathsOf(bounds),
  ]);
  return [...inBounds, ...sealedTypes(header)]
    .flatMap((type) => descendants(type))
    .flatMap((type) => (type.kind === 'dyn' ? type.bounds.filter(({ kind }) => kind === 'lifetime') : []));
}

/** The lifetimes that a body may take from its function: not labels, nor those of the items inside it, but those of its macros. */
function lifetimesInBody({ item, enclosure }: RpitFunction): Set<string> {
  const { tokens, body = item.last, last } = item;
  const names = new Set<string>();
  for (let at = body; at < last; at++) {
    const inner = at > body && tokens.word(at) ? itemAt(tokens, at) : undefined;
    if (inner && ['fn', 'adt', 'impl', 'trait', 'alias'].includes(inner.kind)) at = inner.last;
    const isLabel = tokens.kind(at + 1) === Kind.Colon || ['break', 'continue'].includes(tokens.word(at - 1));
    if (tokens.kind(at) === Kind.Lifetime && !isLabel) names.add(tokens.name(at));
  }
  for (const macro of macrosUsedBy(enclosure.scope, item))
    for (const name of macro.tokens.names(macro.keyword, macro.last)) names.add(name);
  return names;
}

const bodyLifetimesOf = memoize(lifetimesInBody);

/** Where a function writes its lifetimes, not counting the `gone` spans. */
export function lifetimeUsesOf(fn: RpitFunction, signature: Signature, gone: readonly Span[]): LifetimeUses {
  const { item, header, outer } = fn;
  const { tokens } = item;
  const isIn = (spans: readonly Span[], at: number): boolean =>
    spans.some(({ start, end }) => start <= tokens.start(at) && tokens.start(at) < end);
  const params = header.generics.params.filter(({ kind }) => kind === 'lifetime');
  const written: number[] = [];
  for (let at = item.keyword; at < (item.body ?? item.last); at++) {
    const isDeclaration = params.some(({ start }) => start === tokens.start(at)) && tokens.kind(at + 1) !== Kind.Colon;
    if (tokens.kind(at) === Kind.Lifetime && !isDeclaration && !isIn(gone, at)) written.push(at);
  }
  const argumentTypes = header.arguments.map(({ type }) => type);
  const resultTypes = header.type ? [header.type] : [];
  const sealed = [
    ...sealedTypes(header),
    ...header.arguments.filter(({ isConditional }) => isConditional).map(({ type }) => type),
  ];
  const inputs = written.filter((at) => isIn(argumentTypes, at) && !isIn(sealed, at));
  const output = written.filter((at) => isIn(resultTypes, at) && !isIn(sealed, at));
  const elsewhere = written.filter((at) => !inputs.includes(at) && !output.includes(at));
  const named = (all: readonly number[], name: string): number[] => all.filter((at) => tokens.name(at) === name);
  const isOf = (all: readonly number[], { name }: GenericParam): boolean => named(all, name).length > 0;
  const anonymous = signature.regions.filter(
    ({ owner, elision }) => owner === 'fn' && elision && elision.form !== 'placeholder',
  );
  return {
    own: params.map((param) => ({
      param,
      inputs: named(inputs, param.name),
      output: named(output, param.name),
      isWrittenElsewhere: isOf(elsewhere, param) || bodyLifetimesOf(fn).has(param.name),
      isInSignature: isOf(written, param),
    })),
    inputCount: inputs.length + anonymous.length,
    isBeyondClippy:
      params.some((param) => isOf(elsewhere, param)) ||
      (outer?.generics.params ?? []).some((param) => isOf(written, param)),
  };
}
