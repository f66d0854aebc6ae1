import type { Binding, Bound, BoundedType, FnSignature, Lifetime, PathType, Segment, Type } from './ast.js';
import type { SyntaxNode } from './grammar.js';
import { FILLER, type SkeletonWord } from './skeleton.js';
import { Kind, type Span, type Tokens } from '../lex/tokens.js';

/** Thrown when tree-sitter's grammar has accepted something that is not a valid type. */
export class MalformedType extends Error {}

export function field(shape: SyntaxNode, name: string): SyntaxNode | undefined {
  const { children } = shape;
  for (let at = 0; at < children.length; at++) if (children[at]?.field === name) return children[at];
  return undefined;
}

export function required<T>(value: T | undefined): T {
  if (value === undefined) throw new MalformedType();
  return value;
}

/**
 * For each kind of type that ends in another type, the field that holds the inner type. The grammar may wrongly attach
 * a `+` there.
 */
const RIGHT_EDGE = new Map([
  ['abstract_type', 'trait'],
  ['dynamic_type', 'trait'],
  ['function_type', 'return_type'],
  ['reference_type', 'type'],
  ['pointer_type', 'type'],
]);

function rightEdge(shape: SyntaxNode): SyntaxNode | undefined {
  const name = RIGHT_EDGE.get(shape.type);
  return name === undefined ? undefined : field(shape, name);
}

function hasPlus(shape: SyntaxNode | undefined): boolean {
  return shape !== undefined && (shape.type === 'bounded_type' || hasPlus(rightEdge(shape)));
}

/**
 * The operands of `A + B + C`. In `impl Fn() -> A + B` the grammar may attach `+ B` to `A`, but in valid Rust it
 * belongs to the outermost bounds.
 */
function operands(shape: SyntaxNode): SyntaxNode[] {
  if (!hasPlus(shape)) return [shape];
  const reversed: SyntaxNode[] = [];
  let left = shape;
  for (; left.type === 'bounded_type'; left = required(left.children[0]))
    reversed.push(...operands(required(left.children[1])).reverse());
  const edge = rightEdge(left);
  const [own, ...spilled] = edge ? operands(edge) : [];
  if (own && spilled.length > 0) {
    left = {
      ...left,
      to: own.to,
      children: left.children.map((child) => (child === edge ? { ...own, field: edge.field } : child)),
    };
  }
  return [left, ...spilled, ...reversed.reverse()];
}

/** Converts the syntax nodes of a parsed `Skeleton` into `Type`s, with the real names and spans from the source. */
export class TypeReader {
  constructor(
    private readonly tokens: Tokens,
    private readonly pieces: readonly SkeletonWord[],
  ) {}

  token(shape: SyntaxNode): number {
    return required(this.pieces[shape.from]).token;
  }

  name(shape: SyntaxNode): string {
    return this.tokens.name(this.token(shape));
  }

  span(shape: SyntaxNode): Span {
    let { to } = shape;
    while (to > shape.from && this.pieces[to]?.token === FILLER) to--;
    return this.tokens.span(required(this.pieces[shape.from]).first, required(this.pieces[to]).last);
  }

  present(shape: SyntaxNode | undefined): SyntaxNode[] {
    return shape?.children.filter((child) => this.token(child) !== FILLER) ?? [];
  }

  typeOrLifetime(shape: SyntaxNode): Type | Lifetime {
    return shape.type === 'lifetime' ? this.lifetimeAt(this.token(shape)) : this.type(shape);
  }

  optionalType(shape: SyntaxNode | undefined): Type | undefined {
    return shape && this.type(shape);
  }

  type(shape: SyntaxNode): Type {
    const parts = operands(shape);
    const first = parts[0] ?? shape;
    const isKeyed = first.type === 'abstract_type' || first.type === 'dynamic_type';
    if (!isKeyed && parts.length === 1) return this.plainType(first);
    const bounds = parts.map((part) => this.bound(isKeyed && part === first ? required(field(first, 'trait')) : part));
    return this.bounded(first.type === 'abstract_type' ? 'impl' : 'dyn', this.span(first).start, bounds);
  }

  bounds(list: SyntaxNode | undefined): Bound[] {
    const bounds: Bound[] = [];
    for (const shape of this.present(list)) for (const operand of operands(shape)) bounds.push(this.bound(operand));
    return bounds;
  }

  private bounded(kind: BoundedType['kind'], start: number, bounds: Bound[]): BoundedType {
    const { tokens } = this;
    const { end } = required(bounds.at(-1));
    const after = tokens.at(end);
    const isPlusKept = (): boolean => this.pieces.some((piece) => piece.token === after);
    return { kind, bounds, start, end: tokens.kind(after) === Kind.Plus && !isPlusKept() ? tokens.end(after) : end };
  }

  private lifetimeAt(token: number): Lifetime {
    const { tokens } = this;
    return { kind: 'lifetime', name: tokens.name(token), start: tokens.start(token), end: tokens.end(token) };
  }

  private bound(shape: SyntaxNode): Bound {
    const { tokens } = this;
    const { first, token, last } = required(this.pieces[shape.from]);
    const { start, end } = this.span(shape);
    if (tokens.kind(token) === Kind.Lifetime) return this.lifetimeAt(token);
    if (tokens.is(token, 'use')) return { kind: 'use', names: [...tokens.names(token + 1, last)], start, end };
    if (shape.type === 'tuple_type') return { ...this.bound(required(shape.children[0])), start, end };
    const binder: Lifetime[] = [];
    for (let at = first; at < token; at++) if (tokens.kind(at) === Kind.Lifetime) binder.push(this.lifetimeAt(at));
    const isRelaxed = tokens.some(first, token, (at) => tokens.kind(at) === Kind.Question);
    return { kind: 'trait', path: this.path(shape), binder, isRelaxed, start, end };
  }

  private plainType(shape: SyntaxNode): Type {
    const { tokens } = this;
    const { start, end } = this.span(shape);
    const isMutable = (): boolean => shape.children.some((child) => child.type === 'mutable_specifier');
    const inner = (): Type => this.type(required(field(shape, 'type')));
    switch (shape.type) {
      case 'reference_type': {
        const [first] = shape.children;
        const lifetime = first?.type === 'lifetime' ? this.lifetimeAt(this.token(first)) : undefined;
        return { kind: 'reference', lifetime, isMutable: isMutable(), inner: inner(), start, end };
      }
      case 'pointer_type':
        return { kind: 'pointer', isMutable: isMutable(), inner: inner(), start, end };
      case 'tuple_type':
      case 'array_type':
      case 'unit_type':
      case 'never_type':
      case 'integer_literal': {
        const elements = shape.children.map((child) => this.type(child));
        const [only] = elements;
        const isParenthesized =
          shape.type === 'tuple_type' && elements.length === 1 && this.pieces[shape.to - 1]?.text !== ',';
        return only && isParenthesized
          ? { kind: 'parenthesized', inner: only, start, end }
          : { kind: 'tuple', elements, start, end };
      }
      default: {
        if (shape.type === 'function_type' && !field(shape, 'trait'))
          return { kind: 'function', ...this.callable(shape), start, end };
        const { token } = required(this.pieces[shape.to]);
        const isMacro = tokens.kind(token) === Kind.Word && tokens.kind(token + 1) === Kind.Bang;
        return isMacro ? { kind: 'macro', name: tokens.name(token), start, end } : this.path(shape);
      }
    }
  }

  private callable(shape: SyntaxNode): FnSignature {
    const inputs = this.present(field(shape, 'parameters')).map((input) =>
      this.type(input.type === 'parameter' ? required(field(input, 'type')) : input),
    );
    return { inputs, output: this.optionalType(field(shape, 'return_type')) };
  }

  path(shape: SyntaxNode): PathType {
    const isGlobal = this.pieces[shape.from]?.text === '::';
    const { start, end } = this.span(shape);
    const path: PathType = { kind: 'path', isGlobal, qualifier: undefined, segments: [], start, end };
    this.extend(path, shape);
    return path;
  }

  private extend(path: PathType, shape: SyntaxNode): void {
    switch (shape.type) {
      case 'identifier':
      case 'type_identifier': {
        const { start, end } = this.tokens.span(this.token(shape));
        path.segments.push({
          name: this.name(shape),
          hasAngles: false,
          lifetimes: [],
          types: [],
          bindings: [],
          call: undefined,
          start,
          end,
        });
        return;
      }
      case 'scoped_identifier':
      case 'scoped_type_identifier':
        for (const child of shape.children) this.extend(path, child);
        return;
      case 'generic_type':
        this.extend(path, required(field(shape, 'type')));
        this.readArguments(required(path.segments.at(-1)), required(field(shape, 'type_arguments')));
        return;
      case 'function_type':
        this.extend(path, required(field(shape, 'trait')));
        required(path.segments.at(-1)).call = this.callable(shape);
        return;
      case 'bracketed_type': {
        const inner = required(shape.children[0]);
        const trait = inner.type === 'qualified_type' ? this.path(required(field(inner, 'alias'))) : undefined;
        path.qualifier = { type: this.type(trait ? required(field(inner, 'type')) : inner), trait };
        return;
      }
      default:
        throw new MalformedType();
    }
  }

  private readArguments(segment: Segment, list: SyntaxNode): void {
    segment.hasAngles = true;
    const shapes = this.present(list);
    shapes.forEach((shape, index) => {
      const following = shapes[index + 1];
      if (shape.type === 'trait_bounds') return;
      if (shape.type === 'type_binding' || following?.type === 'trait_bounds') {
        segment.bindings.push(this.binding(shape, following?.type === 'trait_bounds' ? following : undefined));
        return;
      }
      const argument = this.typeOrLifetime(shape);
      if (argument.kind === 'lifetime') segment.lifetimes.push(argument);
      else segment.types.push(argument);
    });
  }

  private binding(shape: SyntaxNode, bounds: SyntaxNode | undefined): Binding {
    return {
      name: this.name(shape),
      args: this.present(field(shape, 'type_arguments')).map((argument) => this.typeOrLifetime(argument)),
      type: bounds ? undefined : this.optionalType(field(shape, 'type')),
      bounds: this.bounds(bounds),
    };
  }
}
