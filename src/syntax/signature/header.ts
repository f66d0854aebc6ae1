import { memoize } from '../../support/collections.js';
import { MAX_TYPE_DEPTH } from '../../support/limits.js';
import type { Argument, GenericParam, Generics, Header, Predicate, Type } from './ast.js';
import { afterOuterAttributes, hasCfgWithin } from '../items/attributes.js';
import { parseWords, type SyntaxNode } from './grammar.js';
import type { Item } from '../items/outline.js';
import { type SkeletonWord, skeletonOf } from './skeleton.js';
import { Kind, type Tokens } from '../lex/tokens.js';
import { field, MalformedType, required, TypeReader } from './type-reader.js';

const PARAM_KINDS: Record<string, GenericParam['kind']> = {
  lifetime_parameter: 'lifetime',
  type_parameter: 'type',
  const_parameter: 'const',
};

/**
 * Whether a header's types nest deeper than `MAX_TYPE_DEPTH`, counting brackets and chains of `&`, `*`, `->` or `::`.
 */
function nestsTooDeeply(pieces: readonly SkeletonWord[]): boolean {
  const outer: number[] = [];
  let depth = 0;
  for (const { text } of pieces) {
    if (['<', '(', '[', '{'].includes(text)) outer.push(depth++);
    else if (['>', ')', ']', '}'].includes(text)) depth = outer.pop() ?? 0;
    else if (text === ',' || text === '+') depth = (outer.at(-1) ?? -1) + 1;
    else if (['&', '*', '->', '::', 'impl', 'dyn'].includes(text)) depth++;
    if (depth > MAX_TYPE_DEPTH) return true;
  }
  return false;
}

/** Returns a test for whether a token is in a parameter of `list` that has a `#[cfg]` attribute. */
function conditionalIn(tokens: Tokens, list: SyntaxNode | undefined, reader: TypeReader): (token: number) => boolean {
  const entries = list ? tokens.split(reader.token(list) + 1, tokens.at(reader.span(list).end) - 1) : [];
  const conditional = entries.filter(({ first }) => hasCfgWithin(tokens, first, afterOuterAttributes(tokens, first)));
  return (token) => conditional.some(({ first, end }) => first <= token && token < end);
}

function readGenerics({ tokens, kind, keyword }: Item, shape: SyntaxNode, reader: TypeReader): Generics {
  const list = field(shape, 'type_parameters');
  const params: GenericParam[] = [];
  const predicates: Predicate[] = [];
  const isConditional = conditionalIn(tokens, list, reader);
  for (const param of reader.present(list)) {
    const name = required(field(param, 'name'));
    const bounds = reader.bounds(field(param, 'bounds'));
    const token = reader.token(name);
    // Extend the span to the next `,` or `>`, so that it includes a trailing `:` or `+`.
    let after = tokens.at(reader.span(param).end);
    while (tokens.kind(after) === Kind.Plus) after++;
    params.push({
      kind: required(PARAM_KINDS[param.type]),
      name: tokens.name(token),
      spelling: tokens.spelling(token),
      default: reader.optionalType(field(param, 'default_type')),
      isConditional: isConditional(token),
      start: tokens.start(reader.token(param)),
      end: tokens.end(after - 1),
    });
    if (bounds.length > 0) predicates.push({ subject: reader.typeOrLifetime(name), bounds });
  }
  for (const predicate of shape.children.find(({ type }) => type === 'where_clause')?.children ?? []) {
    const left = required(field(predicate, 'left'));
    predicates.push({
      subject: reader.typeOrLifetime(left.type === 'lifetime' ? left : required(left.children[0])),
      bounds: reader.bounds(field(predicate, 'bounds')),
    });
  }
  const bare = tokens.end(kind === 'impl' ? keyword : keyword + 1);
  return { params, predicates, list: list ? reader.span(list) : { start: bare, end: bare } };
}

function readArgument(shape: SyntaxNode, reader: TypeReader): Omit<Argument, 'isConditional'> {
  if (shape.type === 'parameter')
    return {
      name: reader.name(shape),
      type: reader.type(required(reader.present(shape).find((child) => child.field === 'type'))),
    };
  // An argument with no pattern is either a receiver like `&self`, which parses as a type, or an anonymous parameter of
  // edition 2015.
  const type = reader.type(shape);
  const base = type.kind === 'reference' ? type.inner : type;
  const segment = base.kind === 'path' && base.segments.length === 1 ? base.segments[0] : undefined;
  if (segment?.name !== 'self') return { name: '', type };
  segment.name = 'Self';
  return { name: 'self', type };
}

function readFields(body: SyntaxNode | undefined, reader: TypeReader): Type[] {
  return (body?.children ?? []).flatMap((child) => {
    if (child.type === 'enum_variant') return readFields(field(child, 'body'), reader);
    return [reader.type(child.type === 'field_declaration' ? required(field(child, 'type')) : child)];
  });
}

function readHeader(item: Item, shape: SyntaxNode, reader: TypeReader): Header {
  const trait = field(shape, 'trait');
  const parameters = field(shape, 'parameters');
  const isConditional = conditionalIn(item.tokens, parameters, reader);
  return {
    generics: readGenerics(item, shape, reader),
    arguments: reader
      .present(parameters)
      .map((argument) => ({ ...readArgument(argument, reader), isConditional: isConditional(reader.token(argument)) })),
    type: reader.optionalType(field(shape, 'return_type') ?? field(shape, 'type')),
    trait: trait && reader.path(trait),
    supertraits: reader.bounds(field(shape, 'bounds')),
    fields: item.kind === 'adt' ? readFields(field(shape, 'body'), reader) : [],
  };
}

/** Parses an item's header. On failure, returns the reason. */
export const parseHeader = memoize((item: Item): Header | 'malformed' | 'too-deep' => {
  const pieces = skeletonOf(item);
  if (pieces.length > MAX_TYPE_DEPTH && nestsTooDeeply(pieces)) return 'too-deep';
  const shape = parseWords(pieces.map(({ text }) => text));
  try {
    return shape ? readHeader(item, shape, new TypeReader(item.tokens, pieces)) : 'malformed';
  } catch (error) {
    if (error instanceof MalformedType) return 'malformed';
    throw error;
  }
});

export function headerOf(item: Item): Header | undefined {
  const header = parseHeader(item);
  return typeof header === 'string' ? undefined : header;
}

/** Counts all of an item's generic parameters, and its lifetime parameters, without parsing the item. */
export function countGenerics({ tokens, keyword }: Item): { all: number; lifetimes: number } {
  const open = keyword + 2;
  const params = tokens.kind(open) === Kind.Less ? tokens.split(open + 1, tokens.closingAngle(open)) : [];
  const isLifetime = ({ first }: { first: number }): boolean =>
    tokens.kind(afterOuterAttributes(tokens, first)) === Kind.Lifetime;
  return { all: params.length, lifetimes: params.filter(isLifetime).length };
}

/**
 * Whether an `impl` block implements a trait, judged without parsing: its header has a `for` that is not a `for<'a>`.
 */
export function isTraitImpl({ tokens, keyword, body, last }: Item): boolean {
  for (let at = keyword + 1; at < (body ?? last) && !tokens.is(at, 'where'); at = tokens.next(at)) {
    if (tokens.is(at, 'for') && !(tokens.kind(at + 1) === Kind.Less && tokens.kind(at + 2) === Kind.Lifetime))
      return true;
  }
  return false;
}

export function isTraitContainer(container: Item | undefined): boolean {
  return container?.kind === 'trait' || (container?.kind === 'impl' && isTraitImpl(container));
}
