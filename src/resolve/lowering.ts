// Turns a type as it is written into a `Ty`: resolves its paths, and makes elided and default lifetimes explicit.
import {
  type Bound,
  type BoundedType,
  type FnSignature,
  type Header,
  type Lifetime,
  pathsOf,
  type PathType,
  plainName,
  type Predicate,
  type Segment,
  type Type,
} from '../syntax/signature/ast.js';
import { countGenerics, headerOf } from '../syntax/signature/header.js';
import { type Item, itemsIn } from '../syntax/items/outline.js';
import { definitionsAt, isTrait, lifetimeCount } from './definitions.js';
import type { Definition } from './names.js';
import type { Scope } from './scope.js';
import { stdEntry } from './std.js';
import {
  compound,
  type TypeConstructor,
  COVARIANT,
  type Elision,
  FUNCTION,
  CONCRETE_TYPE,
  HIGHER_RANKED,
  INVARIANT,
  MUTABLE_REFERENCE,
  OBJECT,
  PROJECTION_OR_UNKNOWN,
  type Region,
  SHARED_REFERENCE,
  STATIC,
  type Ty,
} from './types.js';

/** The context that gives the names in a type their meaning. */
export interface LoweringContext {
  scope: Scope;
  /** Lifetimes, generic parameters and `Self`. */
  names: ReadonlyMap<string, Ty>;
  predicates: readonly Predicate[];
  constructorOf(definitions: readonly Definition[]): TypeConstructor;
  /** The lifetimes that the enclosing `for<..>` binders declare. */
  binder: readonly Region[];
  /**
   * Handles elided lifetimes. Undefined where lifetimes cannot be elided, or where they belong to a nested `fn(..)`.
   */
  elision?: ElidedLifetimeHandler | undefined;
  opaque?: (node: BoundedType, environment: LoweringContext) => Ty;
  /** Called for each macro and `$fragment` in a type. */
  onMacroInType?(node: Type): void;
  /** Called when we have to assume which trait a projection belongs to. */
  onGuess?: (assumption: string) => void;
}

export interface ElidedLifetimeHandler {
  elide: (elision: Elision) => Region;
  onLifetime?: (region: Region) => void;
  /** How many elided lifetimes to assume in a type whose definition is unknown. */
  hiddenBy(node: Type, isDisputed: boolean): number;
}

/** A trait with its arguments, apart from `Self`. */
interface TraitRef {
  path: PathType;
  definitions: Definition[];
  args: Ty[];
}

function elide(environment: LoweringContext, elision: Elision): Region {
  const region = environment.elision?.elide(elision) ?? HIGHER_RANKED;
  environment.elision?.onLifetime?.(region);
  return region;
}

export function lowerLifetime(environment: LoweringContext, lifetime: Lifetime): Region {
  if (lifetime.name === "'_") return elide(environment, { form: 'placeholder', span: lifetime });
  const named = lifetime.name === "'static" ? STATIC : environment.names.get(lifetime.name);
  const region = named?.kind === 'region' ? named : HIGHER_RANKED;
  if (region.owner !== 'binder') environment.elision?.onLifetime?.(region);
  return region;
}

/** The lifetime arguments of a path. If none is written, as in `Ref<T>`, each lifetime parameter gets an elided one. */
function lifetimesOf(
  environment: LoweringContext,
  path: PathType,
  segment: Segment,
  definitions: readonly Definition[],
): Region[] {
  if (segment.lifetimes.length > 0) return segment.lifetimes.map((lifetime) => lowerLifetime(environment, lifetime));
  const known = lifetimeCount(definitions);
  const count = typeof known === 'number' ? known : (environment.elision?.hiddenBy(path, known === 'disputed') ?? 0);
  if (count === 0) return [];
  const form = segment.name.startsWith('$') ? 'unseen' : 'path';
  return Array.from({ length: count }, (_, index) => elide(environment, { form, span: path, segment, index, count }));
}

function lowerCallable(environment: LoweringContext, { inputs, output }: FnSignature): Ty[] {
  const inner = { ...environment, elision: undefined };
  return [output ? lower(inner, output) : CONCRETE_TYPE, ...inputs.map((input) => lower(inner, input))];
}

/** Lowers a trait bound. For `Add<u8, Output = T>`, `args` holds `u8` and `bound` holds `T`. */
export function lowerTrait(
  outer: LoweringContext,
  path: PathType,
  binder: readonly Lifetime[] = [],
): TraitRef & { bound: Ty[] } {
  const regions = binder.map(({ name, start }): Region => ({
    kind: 'region',
    owner: 'binder',
    key: String(start),
    name,
    start,
  }));
  const names =
    regions.length > 0
      ? new Map([...outer.names, ...regions.map((region) => [region.name ?? '', region] as const)])
      : outer.names;
  const environment = regions.length > 0 ? { ...outer, names, binder: [...outer.binder, ...regions] } : outer;
  const definitions = definitionsAt(environment.scope, path);
  const segment = path.segments.at(-1);
  if (!segment) return { path, definitions, args: [], bound: [] };
  if (segment.name.startsWith('$')) environment.onMacroInType?.(path);
  if (segment.call) {
    const [output = CONCRETE_TYPE, ...inputs] = lowerCallable(environment, segment.call);
    return { path, definitions, args: inputs, bound: [output] };
  }
  const args = [
    ...lifetimesOf(environment, path, segment, definitions),
    ...segment.types.map((type) => lower(environment, type)),
  ];
  const bound = segment.bindings.map((binding) => {
    const extras = [
      ...binding.args.map((arg) => lower(environment, arg)),
      ...binding.bounds.map((one) => lowerBound(environment, one)),
    ];
    const type = binding.type ? lower(environment, binding.type) : CONCRETE_TYPE;
    return extras.length > 0 ? compound(PROJECTION_OR_UNKNOWN, [type, ...extras]) : type;
  });
  return { path, definitions, args, bound };
}

export function lowerBound(environment: LoweringContext, bound: Bound): Ty {
  if (bound.kind !== 'trait') return bound.kind === 'lifetime' ? lowerLifetime(environment, bound) : CONCRETE_TYPE;
  const { args, bound: types } = lowerTrait(environment, bound.path, bound.binder);
  return compound(INVARIANT, [...args, ...types]);
}

/** The environment inside a generic item, in which each of its parameters stands for the matching type in `args`. */
export function environmentOf(
  outer: Pick<LoweringContext, 'constructorOf'>,
  scope: Scope,
  { generics }: Header,
  args: readonly Ty[],
): LoweringContext {
  const names = new Map(generics.params.map(({ name }, index) => [name, args[index] ?? CONCRETE_TYPE]));
  return { scope, names, predicates: generics.predicates, constructorOf: outer.constructorOf, binder: [] };
}

export function boundsOn(predicates: readonly Predicate[], name: string): Bound[] {
  return predicates.flatMap(({ subject, bounds }) => (plainName(subject) === name ? bounds : []));
}

/**
 * Expands bounds as rustc does. Returns their traits with all supertraits, and every lifetime that they require `Self`
 * to outlive. For example, `T: Any` also gives `T: 'static`.
 */
export function elaborate(
  start: LoweringContext,
  startBounds: readonly Bound[],
): { traits: TraitRef[]; outlives: Region[] } {
  const traits: TraitRef[] = [];
  const outlives: Region[] = [];
  const visit = (environment: LoweringContext, bounds: readonly Bound[], seen: Set<Item>): void => {
    for (const bound of bounds) {
      if (bound.kind === 'lifetime') outlives.push(lowerLifetime(environment, bound));
      if (bound.kind !== 'trait' || bound.isRelaxed) continue;
      const trait = lowerTrait(environment, bound.path, bound.binder);
      traits.push(trait);
      // If the trait has several definitions under `cfg`, the supertraits of any one of them cannot be relied on.
      const only = trait.definitions.length === 1 ? trait.definitions[0] : undefined;
      if (only?.kind === 'std' && stdEntry(only.path)?.isStatic) outlives.push(STATIC);
      const header = only?.kind === 'item' && !seen.has(only.item) ? headerOf(only.item) : undefined;
      if (only?.kind !== 'item' || !header) continue;
      const supertraits = [...header.supertraits, ...boundsOn(header.generics.predicates, 'Self')];
      const inner = environmentOf(environment, only.scope, header, trait.args);
      visit(inner, supertraits, environment === start ? new Set([only.item]) : seen.add(only.item));
    }
  };
  visit(start, startBounds, new Set());
  return { traits, outlives };
}

function declares(definition: Definition, name: string): boolean {
  if (definition.kind === 'std') return stdEntry(definition.path)?.associated?.includes(name) ?? false;
  if (definition.kind !== 'item' || definition.item.body === undefined) return false;
  return itemsIn(definition.item.tokens, definition.item.body).some(
    (item) => item.kind === 'alias' && item.name === name,
  );
}

/**
 * The generic arguments of the trait that declares `T::Name`. With `T: Parser<'a>`, `T::Output` is short for
 * `<T as Parser<'a>>::Output`, so it mentions `'a` although `'a` is not written.
 */
function projectedArguments(environment: LoweringContext, param: string, name: string): Ty[] {
  const bounds = boundsOn(environment.predicates, param);
  const hasArguments = ({ lifetimes, types, call }: Segment): boolean =>
    lifetimes.length + types.length > 0 || call !== undefined;
  if (!pathsOf(bounds).some(({ segments }) => segments.some(hasArguments))) return [];
  // Drop the parameter's own bounds, or a cycle such as `T: Add<T::Unit>` would recurse forever.
  const predicates = environment.predicates.filter(({ subject }) => plainName(subject) !== param);
  const { traits } = elaborate({ ...environment, predicates, elision: undefined }, bounds);
  const owner = traits.find(({ definitions }) => definitions.some((definition) => declares(definition, name)));
  if (owner) return owner.args;
  const unknown = traits.filter(
    ({ definitions, args }) => args.length > 0 && definitions.some(({ kind }) => kind === 'unknown'),
  );
  for (const { path } of unknown)
    environment.onGuess?.(`\`${param}::${name}\` belongs to \`${path.segments.at(-1)?.name ?? ''}\``);
  return unknown.flatMap(({ args }) => args);
}

function lowerProjection(
  environment: LoweringContext,
  subject: Ty,
  traitArguments: Ty[],
  segments: readonly Segment[],
): Ty {
  const own = segments.flatMap(({ lifetimes, types }) =>
    [...lifetimes, ...types].map((arg) => lower(environment, arg)),
  );
  return compound(PROJECTION_OR_UNKNOWN, [subject, ...traitArguments, ...own]);
}

function lowerPath(environment: LoweringContext, path: PathType, objectLifetime: Region): Ty {
  const { qualifier, segments } = path;
  if (qualifier) {
    const subject = lower(environment, qualifier.type);
    const param = plainName(qualifier.type);
    const implicit = (): Ty[] =>
      param === undefined ? [] : projectedArguments(environment, param, segments[0]?.name ?? '');
    return lowerProjection(
      environment,
      subject,
      qualifier.trait ? lowerTrait(environment, qualifier.trait).args : implicit(),
      segments,
    );
  }
  const [first, second] = segments;
  const last = segments.at(-1);
  if (!first || !last) return CONCRETE_TYPE;
  const param = path.isGlobal ? undefined : environment.names.get(first.name);
  if (param)
    return second
      ? lowerProjection(environment, param, projectedArguments(environment, first.name, second.name), segments)
      : param;
  const definitions = definitionsAt(environment.scope, path);
  // Before edition 2021, a trait's name without `dyn` is a trait object.
  if (last.call || definitions.every(isTrait)) {
    return compound(OBJECT, [
      objectLifetime,
      lowerBound(environment, { kind: 'trait', path, binder: [], isRelaxed: false, start: path.start, end: path.end }),
    ]);
  }
  if (segments.some(({ name }) => name.startsWith('$') && name !== '$crate')) environment.onMacroInType?.(path);
  return lowerNamedType(environment, path, last, definitions);
}

/**
 * The written arguments of a type, followed by the defaults of the omitted ones. Undefined if the defaults are unknown.
 */
function withDefaults(
  environment: LoweringContext,
  definitions: readonly Definition[],
  written: Ty[],
): Ty[] | undefined {
  const [only, other] = definitions;
  const takesMore = (found: Definition): boolean =>
    found.kind === 'item' && countGenerics(found.item).all > written.length;
  if (!definitions.some(takesMore)) return written;
  const header = only?.kind === 'item' && !other ? headerOf(only.item) : undefined;
  if (only?.kind !== 'item' || !header) return undefined;
  const args = [...written];
  for (const param of header.generics.params.slice(written.length))
    args.push(
      param.default ? lower(environmentOf(environment, only.scope, header, args), param.default) : CONCRETE_TYPE,
    );
  return args;
}

function lowerNamedType(
  environment: LoweringContext,
  path: PathType,
  last: Segment,
  definitions: readonly Definition[],
): Ty {
  const lifetimes = lifetimesOf(environment, path, last, definitions);
  const isKnown = typeof lifetimeCount(definitions) === 'number' && lifetimes.length + last.types.length > 0;
  const of = isKnown ? environment.constructorOf(definitions) : PROJECTION_OR_UNKNOWN;
  // In `Ref<'a, dyn Trait>`, the trait object's lifetime defaults to `'a`, because `Ref` declares `T: 'a`. Finding that
  // out means parsing the definition of `Ref`, so skip it for an argument that cannot be a trait object. From edition
  // 2021, a plain path cannot be one.
  const objectLifetimeOf = (type: Type, index: number): Region | undefined =>
    lifetimes.length > 0 && (type.kind !== 'path' || environment.scope.crate.edition < 2021)
      ? lifetimes[of.objectDefault(lifetimes.length + index) ?? lifetimes.length]
      : undefined;
  const written = [
    ...lifetimes,
    ...last.types.map((type, index) => lower(environment, type, objectLifetimeOf(type, index))),
  ];
  const args = isKnown ? withDefaults(environment, definitions, written) : undefined;
  return args ? compound(of, args) : compound(PROJECTION_OR_UNKNOWN, written);
}

/** Resolves a written type. `objectLifetime` is the default lifetime of a `dyn Trait` in this position. */
export function lower(environment: LoweringContext, type: Type | Lifetime, objectLifetime: Region = STATIC): Ty {
  switch (type.kind) {
    case 'lifetime':
      return lowerLifetime(environment, type);
    case 'path':
      return lowerPath(environment, type, objectLifetime);
    case 'reference': {
      const region = type.lifetime
        ? lowerLifetime(environment, type.lifetime)
        : elide(environment, { form: 'reference', span: type });
      return compound(type.isMutable ? MUTABLE_REFERENCE : SHARED_REFERENCE, [
        region,
        lower(environment, type.inner, region),
      ]);
    }
    case 'pointer':
      return compound(type.isMutable ? INVARIANT : COVARIANT, [lower(environment, type.inner)]);
    case 'parenthesized':
      return lower(environment, type.inner, objectLifetime);
    case 'tuple':
      return compound(
        COVARIANT,
        type.elements.map((element) => lower(environment, element)),
      );
    case 'function':
      return compound(FUNCTION, lowerCallable(environment, type));
    case 'dyn': {
      const bounds = type.bounds.map((bound) => lowerBound(environment, bound));
      return compound(OBJECT, [
        bounds.find(({ kind }) => kind === 'region') ?? objectLifetime,
        ...bounds.filter(({ kind }) => kind !== 'region'),
      ]);
    }
    case 'impl':
      return environment.opaque?.(type, environment) ?? CONCRETE_TYPE;
    case 'macro':
      environment.onMacroInType?.(type);
      return compound(
        PROJECTION_OR_UNKNOWN,
        environment.elision?.hiddenBy(type, false) ? [elide(environment, { form: 'unseen', span: type })] : [],
      );
  }
}
