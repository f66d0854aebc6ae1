import { cached, lazy, memoize } from '../support/collections.js';
import { descendants, type Header, type Type } from '../syntax/signature/ast.js';
import { hasCfgWithin } from '../syntax/items/attributes.js';
import { headerOf } from '../syntax/signature/header.js';
import type { Item } from '../syntax/items/outline.js';
import { boundsOn, environmentOf, lower, lowerLifetime } from './lowering.js';
import type { Definition } from './names.js';
import type { Scope } from './scope.js';
import { type StdItemInfo, stdEntry } from './std.js';
import {
  componentsOf,
  compound,
  type TypeConstructor,
  impliedBy,
  join,
  type RegionOrParam,
  PROJECTION_OR_UNKNOWN,
  type Region,
  type Ty,
  type Variance,
  varianceIn,
} from './types.js';

/**
 * The state of the inference that is in progress, if any. Types may refer to each other, so they are inferred together.
 * `pending` holds the ones that need another update, and `current` is the one being updated.
 */
let round: { all: Set<AdtOrAlias>; pending: Set<AdtOrAlias>; current: AdtOrAlias } | undefined;

/** A struct, enum, union or alias, whose variance and outlives requirements are inferred as rustc infers them. */
class AdtOrAlias implements TypeConstructor {
  private readonly params: RegionOrParam[];
  private fields: Ty[] | undefined;
  private declared: [RegionOrParam, Region][] = [];
  private variances: Variance[] = [];
  private exposed: boolean[] = [];
  private required: number[][] = [];
  private readonly dependents = new Set<AdtOrAlias>();
  private isSolved = false;

  constructor(
    private readonly item: Item,
    private readonly scope: Scope,
    private readonly header: Header,
  ) {
    this.params = header.generics.params.map(({ kind, name, start }) =>
      kind === 'lifetime'
        ? { kind: 'region', owner: 'impl', key: name, name, start }
        : { kind: 'param', isConst: kind === 'const', name },
    );
  }

  variance(index: number): Variance {
    this.solve();
    return this.variances[index] ?? '*';
  }

  exposes(index: number): boolean {
    if (this.item.kind === 'adt') return true;
    this.solve();
    return this.exposed[index] ?? false;
  }

  requires(): number[][] {
    this.solve();
    return this.required;
  }

  objectDefault(index: number): number | undefined {
    const { params, predicates } = this.header.generics;
    const bounds = boundsOn(predicates, params[index]?.name ?? '');
    const at = params.findIndex(({ name }) => bounds.some((bound) => bound.kind === 'lifetime' && bound.name === name));
    return at < 0 ? undefined : at;
  }

  aliased(args: readonly Ty[]): Ty | undefined {
    const { header, scope } = this;
    return header.type && lower(environmentOf({ constructorOf }, scope, header, args), header.type);
  }

  /**
   * Infers variance and outlives requirements by fixed-point iteration: every parameter starts as bivariant (unused),
   * and is updated from the fields until nothing changes. A call during that iteration, for the type of a field, only
   * adds that type to it.
   */
  private solve(): void {
    if (this.isSolved) return;
    if (round) {
      this.dependents.add(round.current);
      if (!round.all.has(this)) round.pending.add(this);
      round.all.add(this);
      return;
    }
    const { all, pending } = (round = {
      all: new Set<AdtOrAlias>([this]),
      pending: new Set<AdtOrAlias>([this]),
      current: this,
    });
    try {
      for (const type of pending) {
        pending.delete(type);
        round.current = type;
        if (type.update()) for (const dependent of type.dependents) pending.add(dependent);
      }
      for (const type of all) type.isSolved = true;
    } finally {
      round = undefined;
    }
  }

  private lowerFields(): Ty[] {
    const { header, item, params } = this;
    const environment = environmentOf({ constructorOf }, this.scope, header, params);
    const names = new Map(environment.names).set('Self', compound(this, params));
    // A field that mentions no parameter cannot affect the result, and resolving its type might read another crate.
    const isGeneric = ({ start, end }: Type): boolean =>
      [...item.tokens.names(item.tokens.at(start), item.tokens.at(end))].some((name) => names.has(name));
    // rustc does not enforce the bounds of an alias.
    for (const { subject, bounds } of item.kind === 'adt' ? header.generics.predicates : []) {
      for (const bound of bounds.filter((one) => one.kind === 'lifetime')) {
        for (const leaf of componentsOf(lower(environment, subject)))
          this.declared.push([leaf, lowerLifetime(environment, bound)]);
      }
    }
    const fields = (header.type ? [header.type] : header.fields).filter(isGeneric);
    const isMacro = fields.some((field) => descendants(field).some(({ kind }) => kind === 'macro'));
    return [
      ...fields.map((field) => lower({ ...environment, names }, field)),
      compound(PROJECTION_OR_UNKNOWN, isMacro ? params : []),
    ];
  }

  private update(): boolean {
    const { item, params } = this;
    const fields = (this.fields ??= this.lowerFields());
    const before = JSON.stringify([this.variances, this.exposed, this.required]);
    const components = new Set(item.kind === 'alias' ? fields.flatMap(componentsOf) : []);
    // A field under `cfg` may be absent from a build, so its implied bounds cannot be relied on.
    const implied = hasCfgWithin(item.tokens, item.keyword, item.last) ? [] : fields.flatMap(impliedBy);
    const pairs = [...this.declared, ...implied]
      .map((pair) => pair.map((leaf) => params.indexOf(leaf)))
      .filter((pair) => !pair.includes(-1));
    this.variances = params.map((param) =>
      fields.reduce<Variance>((total, field) => join(total, varianceIn(field, param)), '*'),
    );
    this.exposed = params.map((param) => components.has(param));
    this.required = [...new Map(pairs.map((pair) => [pair.join(), pair])).values()].sort();
    return JSON.stringify([this.variances, this.exposed, this.required]) !== before;
  }
}

const definedTypes = new WeakMap<Item, TypeConstructor>();

const stdType = memoize(({ variance = '', outlives = [] }: StdItemInfo): TypeConstructor => ({
  variance: (index) => (variance[index] ?? 'o') as Variance,
  exposes: () => true,
  requires: () => outlives,
  objectDefault: (index) => outlives.find(([longer]) => longer === index)?.[1],
}));

function constructorFor(definition: Definition): TypeConstructor {
  if (definition.kind === 'std') {
    const entry = stdEntry(definition.path);
    return entry ? stdType(entry) : PROJECTION_OR_UNKNOWN;
  }
  if (definition.kind !== 'item' || definition.item.kind === 'trait') return PROJECTION_OR_UNKNOWN;
  const { item, scope } = definition;
  return cached(definedTypes, item, () => {
    const header = headerOf(item);
    return header ? new AdtOrAlias(item, scope, header) : PROJECTION_OR_UNKNOWN;
  });
}

/**
 * The type constructor for a path's definitions. If there are several under `cfg`, its answers are the conservative
 * ones that hold for all of them.
 */
export const constructorOf = memoize((definitions: readonly Definition[]): TypeConstructor => {
  // A definition is parsed only when something is asked about it, which for most types never happens.
  const all = lazy(() => definitions.map(constructorFor));
  const isEverywhere = (pair: readonly number[]): boolean =>
    all().every((one) => one.requires().some((other) => other.join() === pair.join()));
  return {
    variance: (index) => all().reduce<Variance>((total, one) => join(total, one.variance(index)), '*'),
    exposes: (index) => all().every((one) => one.exposes(index)),
    requires: () => all()[0]?.requires().filter(isEverywhere) ?? [],
    objectDefault: (index) => all().flatMap((one) => one.objectDefault(index) ?? [])[0],
    aliased: (args) => (definitions.length === 1 ? all()[0]?.aliased?.(args) : undefined),
  };
});
