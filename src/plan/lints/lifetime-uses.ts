// Finds where a function writes each of its lifetime parameters. That decides whether the name can be elided.
import type { Signature } from '../../captures/signature.js';
import { macrosUsedBy } from '../../resolve/macros/lookup.js';
import type { LifetimeToElide } from '../../rewrite/naming.js';
import { memoize } from '../../support/collections.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { descendants, type GenericParam, type Header, pathsOf, type Type } from '../../syntax/signature/ast.js';
import { hasBounds, isLabel } from '../../syntax/items/edit-points.js';
import { itemAt } from '../../syntax/items/outline.js';
import { Kind, type Span } from '../../syntax/lex/tokens.js';

/** One of a function's lifetime parameters, with the places where it is still written once some bounds are dropped. */
export interface NamedLifetime extends LifetimeToElide {
  /** The lifetime is written where it cannot be elided: in a bound, in the body, or inside a type such as `fn(..)`. */
  isWrittenElsewhere: boolean;
  /** The signature writes it somewhere besides its declaration. */
  isInSignature: boolean;
}

/** How a signature uses its lifetimes. */
export interface LifetimeUses {
  own: NamedLifetime[];
  /** The number of lifetimes in the arguments, named or not. If there is exactly one, the return type can elide it. */
  inputCount: number;
  /**
   * `clippy::needless_lifetimes` ignores this function, because a bound names one of its lifetimes or a type names one
   * of the impl's.
   */
  isIgnoredByClippy: boolean;
}

/**
 * Whether the lifetimes inside this type must keep their names. In `fn(&'a u8)` and `Fn(&'a u8)`, eliding `'a` would
 * introduce a new lifetime. In a macro or a qualified path, elision may not be allowed.
 */
function blocksElision(type: Type): boolean {
  return (
    type.kind === 'function' ||
    type.kind === 'macro' ||
    (type.kind === 'path' && (type.qualifier !== undefined || type.segments.some(({ call }) => call)))
  );
}

/** The parts of the arguments and the result in which a lifetime of the function cannot be elided. */
function typesBlockingElision(header: Header): Type[] {
  const inArguments = header.arguments.flatMap(({ type }) => descendants(type));
  return [
    ...inArguments.filter((type) => type.kind === 'impl' || blocksElision(type)),
    ...descendants(header.type).filter(blocksElision),
  ];
}

/**
 * The lifetime bounds that clippy does not count as uses of a lifetime: the `'a` of a `dyn Trait + 'a` that is in a
 * bound, or within `fn(..)` or `Fn(..)`.
 */
export function overlookedByClippy({ header }: RpitFunction): Span[] {
  const inBounds = header.generics.predicates.flatMap(({ subject, bounds }) => [
    ...(subject.kind === 'lifetime' ? [] : [subject]),
    ...pathsOf(bounds),
  ]);
  return [...inBounds, ...typesBlockingElision(header)]
    .flatMap((type) => descendants(type))
    .flatMap((type) => (type.kind === 'dyn' ? type.bounds.filter(({ kind }) => kind === 'lifetime') : []));
}

/**
 * The function's lifetimes that its body may use, also through the macros that it calls. Loop labels and the lifetimes
 * of nested items do not count.
 */
function lifetimesInBody({ item, enclosure }: RpitFunction): Set<string> {
  const { tokens, body = item.last, last } = item;
  const names = new Set<string>();
  for (let at = body; at < last; at++) {
    const inner = at > body && tokens.word(at) ? itemAt(tokens, at) : undefined;
    if (inner && ['fn', 'adt', 'impl', 'trait', 'alias'].includes(inner.kind)) at = inner.last;
    if (tokens.kind(at) === Kind.Lifetime && !isLabel(tokens, at)) names.add(tokens.name(at));
  }
  for (const macro of macrosUsedBy(enclosure.scope, item))
    for (const name of macro.tokens.names(macro.keyword, macro.last)) names.add(name);
  return names;
}

const bodyLifetimesOf = memoize(lifetimesInBody);

/** Finds where a function writes its lifetimes. Text in the `gone` spans, which a patch deletes, does not count. */
export function lifetimeUsesOf(fn: RpitFunction, signature: Signature, gone: readonly Span[]): LifetimeUses {
  const { item, header, outer } = fn;
  const { tokens } = item;
  const isIn = (spans: readonly Span[], at: number): boolean =>
    spans.some(({ start, end }) => start <= tokens.start(at) && tokens.start(at) < end);
  const params = header.generics.params.filter(({ kind }) => kind === 'lifetime');
  const written: number[] = [];
  for (let at = item.keyword; at < (item.body ?? item.last); at++) {
    const isDeclaration = params.some(({ start }) => start === tokens.start(at)) && !hasBounds(tokens, at);
    if (tokens.kind(at) === Kind.Lifetime && !isDeclaration && !isIn(gone, at)) written.push(at);
  }
  const argumentTypes = header.arguments.map(({ type }) => type);
  const resultTypes = header.type ? [header.type] : [];
  const blocking = [
    ...typesBlockingElision(header),
    ...header.arguments.filter(({ isConditional }) => isConditional).map(({ type }) => type),
  ];
  const inputs = written.filter((at) => isIn(argumentTypes, at) && !isIn(blocking, at));
  const output = written.filter((at) => isIn(resultTypes, at) && !isIn(blocking, at));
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
    isIgnoredByClippy:
      params.some((param) => isOf(elsewhere, param)) ||
      (outer?.generics.params ?? []).some((param) => isOf(written, param)),
  };
}
