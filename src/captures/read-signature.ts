// Builds the `Signature` of one function from its parsed header. It resolves each type, creates an anonymous lifetime
// wherever one is elided, and records which lifetimes each `impl Trait` bound mentions.
import { definitionsAt } from '../resolve/definitions.js';
import {
  elaborate,
  type ElidedLifetimeHandler,
  type LoweringContext,
  lower,
  lowerBound,
  lowerLifetime,
  lowerTrait,
} from '../resolve/lowering.js';
import type { Scope } from '../resolve/scope.js';
import {
  componentsOf,
  type Elision,
  CONCRETE_TYPE,
  impliedBy,
  HIGHER_RANKED,
  type RegionOrParam,
  leavesOf,
  type TypeOrConstParam,
  type Region,
  type Ty,
} from '../resolve/types.js';
import { constructorOf } from '../resolve/variance.js';
import { lazy, memoize } from '../support/collections.js';
import type { Bound, BoundedType, Header, Type } from '../syntax/signature/ast.js';
import { OutlivesRelations } from './outlives.js';
import { referencesToSelf } from './receiver.js';
import type { Signature, Site, ImplTraitBound } from './signature.js';
import { trickStatus } from './trick-trait.js';

/**
 * The part of a signature that a type is in. `bound` is inside a returned `impl Trait`; `result` is the rest of the
 * return type.
 */
export type SignaturePart = 'impl' | 'argument' | 'bound' | 'result';

/** The function to read, and how to treat the types whose definitions cannot be seen. */
export interface SignatureInput {
  scope: Scope;
  header: Header;
  /** The header of its impl or trait. */
  outer: Header | undefined;
  isInTrait: boolean;
  isAsync: boolean;
  /** Outlives bounds on its parameters, such as `T: 'a`, that the patch will remove. They are treated as absent. */
  droppedParamBounds: readonly Bound[];
  /** The number of elided lifetimes to assume in a type whose definition is unknown. */
  hiddenBy(node: Type, position: SignaturePart, isDisputed: boolean): number;
  /** Called for each macro and `$fragment` among the types. */
  onMacroInType(node: Type, position: SignaturePart): void;
}

function only<T>(values: Iterable<T>): T | undefined {
  const distinct = new Set(values);
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

function regionsIn(leaves: RegionOrParam[]): Region[] {
  return leaves.filter((leaf) => leaf.kind === 'region');
}

type LoweringCallbacks = Pick<ElidedLifetimeHandler, 'elide' | 'onLifetime'> &
  Pick<LoweringContext, 'opaque' | 'onGuess'>;
type EnclosingGenerics = Pick<LoweringContext, 'names' | 'binder'>;

class SignatureBuilder {
  private readonly regions: Region[] = [];
  private readonly params: TypeOrConstParam[] = [];
  private readonly sites: Site[] = [];
  private readonly names = new Map<string, Ty>();
  private readonly base: LoweringContext;
  private readonly argumentBounds: [TypeOrConstParam, readonly Bound[]][] = [];
  private elided: Region | undefined;
  private elidedWithoutCfg: Region | undefined;
  private readonly elidedInResult: Elision[] = [];
  private lacksElided = false;

  constructor(private readonly input: SignatureInput) {
    const predicates = [...(input.outer?.generics.predicates ?? []), ...input.header.generics.predicates];
    this.base = { scope: input.scope, names: this.names, predicates, constructorOf, binder: [] };
  }

  build(): ReturnType<typeof readSignature> {
    const { header, outer, isInTrait, isAsync } = this.input;
    const implTypes = outer ? this.readOuter(outer) : [];
    this.declare(header, 'fn');
    const inputs = this.readArguments();
    const output = header.type ? lower(this.returning('result', undefined), header.type) : CONCRETE_TYPE;
    // Callers must prove these types well formed, so the function may assume their implied bounds. Two are excluded: an
    // argument under `cfg`, which may be absent, and the return type of an async function, which is inside its future.
    const present = inputs.filter((_, index) => !header.arguments[index]?.isConditional);
    const wellFormed = [...implTypes, ...present, ...(isAsync ? [] : [output])];
    const demandedOf = memoize((param: TypeOrConstParam) => this.demandedOf(param));
    const declaredFacts = lazy(() => new OutlivesRelations(this.declaredFacts(), demandedOf));
    const facts = lazy(
      () => new OutlivesRelations([...this.declaredFacts(), ...wellFormed.flatMap(impliedBy)], demandedOf),
    );
    const { regions, params, elided, elidedInResult, lacksElided, sites } = this;
    const inTraitBounds = lazy(() => this.lifetimesInTraitBounds());
    return {
      regions,
      params,
      elided,
      elidedInResult,
      lacksElided,
      selfType: implTypes[0],
      inputs,
      output,
      sites,
      isInTrait,
      isAsync,
      facts,
      declaredFacts,
      inTraitBounds,
    };
  }

  private declare({ generics }: Header, owner: 'impl' | 'fn'): void {
    for (const { kind, name, spelling, start } of generics.params) {
      const leaf: RegionOrParam =
        kind === 'lifetime'
          ? { kind: 'region', owner, key: String(start), name: spelling, start }
          : { kind: 'param', isConst: kind === 'const', name: spelling };
      if (leaf.kind === 'region') this.regions.push(leaf);
      else this.params.push(leaf);
      this.names.set(name, leaf);
    }
  }

  private at(
    position: SignaturePart,
    { elide, onLifetime, opaque, onGuess }: LoweringCallbacks,
    { names, binder }: EnclosingGenerics = this.base,
  ): LoweringContext {
    const { input } = this;
    const elision: ElidedLifetimeHandler = {
      elide,
      onLifetime,
      hiddenBy: (node, isDisputed) => input.hiddenBy(node, position, isDisputed),
    };
    const onMacroInType = (node: Type): void => input.onMacroInType(node, position);
    const { scope, predicates } = this.base;
    return { scope, names, predicates, constructorOf, binder, elision, opaque, onMacroInType, onGuess };
  }

  private anonymous(owner: Region['owner'], elision: Elision, argument?: string): Region {
    const { start } = elision.span;
    const key = `${start}.${this.regions.filter((region) => region.start === start).length}`;
    const region: Region = { kind: 'region', owner, key, elision, start, argument };
    this.regions.push(region);
    return region;
  }

  private readOuter(outer: Header): Ty[] {
    this.declare(outer, 'impl');
    const environment = this.at('impl', { elide: (elision) => this.anonymous('impl', elision) });
    if (outer.trait) lowerTrait(environment, outer.trait);
    const self: Ty = outer.type ? lower(environment, outer.type) : { kind: 'param', isConst: false, name: 'Self' };
    if (self.kind === 'param' && !outer.type) this.params.unshift(self);
    this.names.set('Self', self);
    return [self];
  }

  /** Lowers the arguments' types, and finds the lifetime that the result may elide. */
  private readArguments(): Ty[] {
    const written: Region[] = [];
    const conditional: Region[] = [];
    const inputs = this.input.header.arguments.map(({ name, type, isConditional }) => {
      const onLifetime = (region: Region): unknown =>
        name !== 'self' && (isConditional ? conditional : written).push(region);
      const environment = this.at('argument', {
        elide: (elision) => this.anonymous('fn', elision, name),
        onLifetime,
        opaque: (node) => this.readArgumentImpl(node, name),
      });
      return lower(environment, type);
    });
    // If the receiver borrows `Self`, elision looks at the receiver alone. If it does so with two different lifetimes,
    // nothing can be elided.
    const ofSelf = this.lifetimesOfReferencesToSelf();
    this.elided = only(ofSelf.length > 0 ? ofSelf : [...written, ...conditional]);
    this.elidedWithoutCfg = ofSelf.length > 0 ? undefined : only(written);
    return inputs;
  }

  private lifetimesOfReferencesToSelf(): Region[] {
    const { scope, header, outer } = this.input;
    const [receiver] = header.arguments;
    if (receiver?.name !== 'self') return [];
    const isForParameter = this.names.get('Self')?.kind === 'param';
    return referencesToSelf(scope, receiver.type, isForParameter ? undefined : outer?.type).flatMap((reference) => {
      const { lifetime } = reference;
      return lifetime && lifetime.name !== "'_"
        ? [lowerLifetime(this.base, lifetime)]
        : this.regions.filter(({ elision }) => elision?.span === (lifetime ?? reference));
    });
  }

  private readArgumentImpl(node: BoundedType, argument: string): TypeOrConstParam {
    // Only an async function may elide a lifetime in an `impl Trait` argument, and the return type never elides to it.
    const inside = this.input.isAsync
      ? this.at('argument', { elide: (elision) => this.anonymous('apit', elision, argument) })
      : this.base;
    const environment = {
      ...inside,
      opaque: (inner: BoundedType): TypeOrConstParam => this.readArgumentImpl(inner, argument),
    };
    for (const bound of node.bounds) {
      if (bound.kind === 'trait') lowerTrait(environment, bound.path, bound.binder);
      else if (bound.kind === 'lifetime') lowerLifetime(environment, bound);
    }
    const param: TypeOrConstParam = { kind: 'param', isConst: false, node };
    this.params.push(param);
    this.argumentBounds.push([param, node.bounds]);
    return param;
  }

  private returning(position: SignaturePart, parent: Site | undefined, around?: EnclosingGenerics): LoweringContext {
    const elide = (elision: Elision): Region => {
      this.elidedInResult.push(elision);
      // In `fn f(a: &u8, #[cfg(x)] b: &u8) -> &u8`, the code compiles only when `b` is absent, so use the lifetime of
      // `a`.
      this.elided ??= this.elidedWithoutCfg;
      this.lacksElided ||= !this.elided;
      return this.elided ?? HIGHER_RANKED;
    };
    const opaque = (node: BoundedType, inner: LoweringContext): Ty => this.readSite(node, parent, inner);
    return this.at(position, { elide, opaque, onGuess: (guess) => parent?.guesses.push(guess) }, around);
  }

  private readSite(node: BoundedType, parent: Site | undefined, around: EnclosingGenerics): Ty {
    const site: Site = {
      node,
      parent,
      children: [],
      inScope: [...this.regions, ...around.binder],
      bounds: [],
      guesses: [],
    };
    parent?.children.push(site);
    this.sites.push(site);
    const environment = this.returning('bound', site, around);
    const inScope = (leaves: RegionOrParam[]): Region[] =>
      regionsIn(leaves).filter((region) => site.inScope.includes(region));
    site.bounds = node.bounds.map((bound): ImplTraitBound => {
      if (bound.kind === 'use') {
        return {
          role: 'use',
          node: bound,
          mentions: inScope(
            bound.names.flatMap((name) =>
              name.startsWith("'") ? [lowerLifetime(environment, { ...bound, kind: 'lifetime', name })] : [],
            ),
          ),
        };
      }
      if (bound.kind === 'lifetime') {
        const mentions = inScope([lowerLifetime(environment, bound)]);
        return mentions[0]
          ? { role: 'outlives', node: bound, mentions, region: mentions[0] }
          : { role: 'static', node: bound, mentions };
      }
      const status = trickStatus(bound.path, definitionsAt(environment.scope, bound.path));
      const { args, bound: types } = lowerTrait(environment, bound.path, bound.binder);
      const mentions = inScope([...args, ...types].flatMap(leavesOf));
      if (status !== 'no') return { role: 'captures', node: bound, mentions, isAssumed: status === 'assumed' };
      return { role: 'trait', node: bound, mentions };
    });
    return CONCRETE_TYPE;
  }

  private lifetimesInTraitBounds(): Region[] {
    const inside = (bounds: readonly Bound[]): Ty[] =>
      bounds.flatMap((bound) => (bound.kind === 'trait' ? [lowerBound(this.base, bound)] : []));
    const declared = this.base.predicates.flatMap(({ subject, bounds }) =>
      inside(bounds).flatMap((type) => [type, lower(this.base, subject)]),
    );
    return regionsIn([...declared, ...this.argumentBounds.flatMap(([, bounds]) => inside(bounds))].flatMap(leavesOf));
  }

  /** The outlives relations that are written as `X: 'a`. */
  private declaredFacts(): [RegionOrParam, Region][] {
    const factsOf = (leaves: () => RegionOrParam[], bounds: readonly Bound[]): [RegionOrParam, Region][] =>
      this.withoutDropped(bounds)
        .filter((bound) => bound.kind === 'lifetime')
        .flatMap((bound) => leaves().map((leaf): [RegionOrParam, Region] => [leaf, lowerLifetime(this.base, bound)]));
    return [
      ...this.base.predicates.flatMap(({ subject, bounds }) =>
        factsOf(() => componentsOf(lower(this.base, subject)), bounds),
      ),
      ...this.argumentBounds.flatMap(([param, bounds]) => factsOf(() => [param], bounds)),
    ];
  }

  /**
   * The lifetimes that a parameter's bounds and their supertraits require it to outlive. Bounds on larger types, such
   * as `Vec<T>: Any`, are ignored.
   */
  private demandedOf(param: TypeOrConstParam): Region[] {
    const bounds = [
      ...this.base.predicates.flatMap(({ subject, bounds }) => (lower(this.base, subject) === param ? bounds : [])),
      ...this.argumentBounds.flatMap(([subject, bounds]) => (subject === param ? bounds : [])),
    ];
    return elaborate(this.base, this.withoutDropped(bounds)).outlives;
  }

  private withoutDropped(bounds: readonly Bound[]): Bound[] {
    return bounds.filter((bound) => !this.input.droppedParamBounds.includes(bound));
  }
}

/** Works out which lifetimes are in scope of each returned `impl Trait`, and which of them its bounds mention. */
export function readSignature(input: SignatureInput): Omit<Signature, 'unknownTypes' | 'obstacle'> {
  return new SignatureBuilder(input).build();
}
