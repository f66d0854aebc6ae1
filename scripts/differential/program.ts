// Turns a `FunctionSpec` into Rust. The returned value really borrows each lifetime that its type captures, so a patch
// that loses a capture does not compile.
import { unique } from '../../src/support/collections.js';
import { type Callee, writeCallers } from './callers.js';
import { implParams, type ImplType, writeImplType, writeReceiver } from './methods.js';
import type { FunctionSpec, SiteSpec, Slot } from './spec.js';
import { angled, isReal, plain, TypeWriter, type Written } from './types.js';

export interface Generated {
  /** A module with the function, and with callers on a line each. rustc may reject some, and those are dropped. */
  text: string;
  /** The declared lifetime that `'_` stands for in its result, if it is one. */
  elided: string | undefined;
}

interface WrittenSite {
  text: string;
  value: string;
  mentioned: string[];
  promises: Callee['promises'];
}

const OWN_TRAIT = "#[warn(dead_code)] mod trick { pub trait Own<'o> {} }";
const OWN_TRICKS: Record<NonNullable<FunctionSpec['ownTrick']>, string> = {
  trait: `${OWN_TRAIT}\nmod blanket { use super::trick::Own; impl<T: ?Sized> Own<'_> for T {} }\nuse trick::Own;`,
  'renamed-trait': `${OWN_TRAIT}\nuse trick::{Own, Own as Blanket};\nimpl<T: ?Sized> Blanket<'_> for T {}`,
  glob: `${OWN_TRAIT}\nmod blanket { use super::trick::*; impl<T: ?Sized> Own<'_> for T {} }\nuse trick::Own;`,
  bound: `${OWN_TRAIT}\nuse std::marker;\nuse trick::Own;\nimpl<T: ?marker::Sized> Own<'_> for T {}`,
};
const OPT_OUTS: Record<NonNullable<FunctionSpec['withheld']>, string> = {
  breaking: '',
  allow: '#[allow(impl_trait_overcaptures)] ',
  expect: '#[expect(impl_trait_overcaptures)] ',
  comment: '\n// rpit-migrate: ignore\n',
};

class FunctionWriter {
  private readonly name: string;
  private readonly types: TypeWriter;
  private readonly own: string[];
  /** The generic parameters of the impl, as declared. */
  private readonly outer: string[] = [];
  private readonly selfType: ImplType;
  private readonly inputs: (Written & { name: string })[] = [];

  constructor(
    private readonly spec: FunctionSpec,
    private readonly id: number,
  ) {
    this.name = `f${id}`;
    const selfSpec = spec.container === 'inherent' ? spec.selfType : ({ form: 'Plain', isNamed: false } as const);
    const { lifetimes, types } = implParams(selfSpec);
    this.outer = [...lifetimes, ...types];
    this.own = ["'a", "'b", "'c"].slice(0, spec.lifetimes);
    this.types = new TypeWriter(
      spec,
      [...lifetimes, ...this.own],
      [...types, ...spec.params.map((_, index) => `T${index}`)],
    );
    this.selfType = writeImplType(selfSpec, this.types);
    if (spec.container === 'inherent') this.types.self = { ...this.selfType, text: 'Self' };
    this.readInputs();
  }

  generate(): Generated {
    const { spec } = this;
    const result = this.result();
    const inputs = this.inputs.map(({ name, text }) => (name === 'self' ? text : `${name}: ${text}`));
    if (spec.conditional?.isOn) inputs.push(`#[cfg(not(test))] ${inputs.pop()}`);
    else if (spec.conditional) {
      // A separate writer is used, so that the callers never see this argument or its lifetimes.
      const { text } = new TypeWriter(spec, this.types.declared, this.types.params).argument(spec.conditional.argument);
      inputs.push(`#[cfg(test)] _absent: ${text}`);
    }
    const head = `${spec.isAsync ? 'async ' : ''}fn ${this.name}${angled(this.generics(this.own))}(${inputs.join(', ')}) -> ${result.text}${this.where()}`;
    const visibility = spec.withheld === 'breaking' ? 'pub ' : '';
    const attributes = `${spec.withheld ? OPT_OUTS[spec.withheld] : ''}${spec.expects ? `#[expect(${spec.expects})] ` : ''}`;
    const whole = `${attributes}${visibility}${head} { ${result.value} }`;
    const { selfType } = this;
    const alias = spec.typedReceiver?.form.includes('Aliased')
      ? ` ${visibility}type MyAlias${angled(selfType.aliasParams)} = ${selfType.named};`
      : '';
    const definition = {
      free: whole,
      inherent: `${visibility}${selfType.definition}${alias} impl${angled(this.outer)} ${selfType.text} { ${whole} }`,
      trait: `struct My; trait Tr: Sized { ${whole} } impl Tr for My {}`,
      'trait-impl': `struct My; trait Tr: Sized { ${head}; } impl Tr for My { ${whole} }`,
    }[spec.container];
    const elided = this.types.declared.find((name) => name === this.types.elided);
    const lines = [
      `${visibility}mod m${this.id} { use crate::prelude::*;`,
      ...(spec.ownTrick ? [OWN_TRICKS[spec.ownTrick]] : []),
      definition,
      ...writeCallers(this.callee(result)),
      '}',
    ];
    return { text: `${lines.join('\n')}\n`, elided };
  }

  private readInputs(): void {
    const { spec, types } = this;
    const receiver = writeReceiver(spec, this.selfType, types);
    if (receiver) this.inputs.push({ ...receiver, name: 'self' });
    for (const argument of [...spec.arguments, ...(spec.conditional?.isOn ? [spec.conditional.argument] : [])])
      this.inputs.push({ ...types.argument(argument), name: `_x${this.inputs.length}` });
    const [source, second] = this.inputs.filter(({ candidates }) => candidates.length > 0);
    const candidates = receiver?.borrows.length ? receiver.borrows : second ? [] : (source?.candidates ?? []);
    if (new Set(candidates).size === 1) types.elided = candidates[0];
  }

  private boundOf({ bound, lifetime }: FunctionSpec['params'][number]): string {
    const name = this.types.pick(lifetime);
    return {
      none: 'Sized',
      outlives: name,
      static: "'static",
      Any: 'std::any::Any',
      Decode: `Decode<${name}>`,
      Sub: `Sub<${name}>`,
    }[bound];
  }

  private generics(leading: readonly string[]): string[] {
    const params = this.spec.params.map((param, index) =>
      param.isInWhere ? `T${index}` : `T${index}: ${this.boundOf(param)}`,
    );
    return [...leading, ...params, ...(this.spec.hasConst ? ['const N: usize'] : [])];
  }

  private where(): string {
    const { spec, types } = this;
    const edges = spec.edges
      .map((pair) => pair.map((index) => types.pick(index)))
      .filter(([longer, shorter]) => longer !== shorter);
    const predicates = [
      ...edges.map((pair) => pair.join(': ')),
      ...spec.params.flatMap((param, index) => (param.isInWhere ? [`T${index}: ${this.boundOf(param)}`] : [])),
    ];
    if (spec.predicate) {
      const { form, type, lifetimes } = spec.predicate;
      predicates.push(
        form
          .replaceAll('X', types.params[type % types.params.length] ?? 'u8')
          .replaceAll("'x", types.pick(lifetimes[0]))
          .replaceAll("'y", types.pick(lifetimes[1])),
      );
    }
    return predicates.length > 0 ? ` where ${predicates.join(', ')}` : '';
  }

  private typeNames(): string[] {
    return [...this.types.params, ...(this.spec.hasConst ? ['N'] : [])];
  }

  private result(): WrittenSite {
    const { result, sites, other } = this.spec;
    const first = this.site(sites[0], []);
    const via = (site: WrittenSite, access: string): WrittenSite['promises'] =>
      site.promises.map((promise) => ({ ...promise, access: access + promise.access }));
    if (result === 'Option')
      return {
        ...first,
        text: `Option<${first.text}>`,
        value: `Some(${first.value})`,
        promises: via(first, '.unwrap()'),
      };
    if (result === 'behind-reference')
      return {
        ...first,
        text: `*const (${first.text})`,
        value: `Box::into_raw(Box::new(${first.value})).cast_const()`,
        promises: [],
      };
    if (result === 'bare') return first;
    const lifetime = this.types.lifetime(other, 'result');
    const second =
      result === 'pair'
        ? this.site(sites[1], [])
        : { text: `&${lifetime.text} u8`, value: '&0', mentioned: lifetime.lifetimes, promises: [] };
    return {
      text: `(${first.text}, ${second.text})`,
      value: `(${first.value}, ${second.value})`,
      mentioned: [...first.mentioned, ...second.mentioned],
      promises: [...via(first, '.0'), ...via(second, '.1')],
    };
  }

  /**
   * Writes one `impl Trait` and its value. `limits` are the `+ 'a` bounds of the enclosing ones, which restrict what
   * the value may borrow.
   */
  private site(spec: SiteSpec, limits: readonly string[]): WrittenSite {
    const { types } = this;
    const spell = (slot: Slot): { text: string; named: string } => {
      const { text, named } = types.lifetime(slot, 'result');
      return { text: text || "'_", named };
    };
    const outlives = spec.outlives.map(spell);
    const captures = spec.captures.map(({ slot, isTypeForm }) => ({ ...spell(slot), isTypeForm }));
    const allLimits = [...limits, ...outlives.map(({ named }) => named)];
    const inner =
      spec.inner && (spec.form === 'nested' || spec.form === 'ranked') ? this.site(spec.inner, allLimits) : undefined;
    const hasItem = !['Sized', 'closure', 'nested', 'ranked'].includes(spec.form);
    const item = hasItem ? types.type(spec.item, 'result') : plain('u8');
    const mentioned = [
      ...new Set([...outlives, ...captures].map(({ named }) => named).concat(item.lifetimes, inner?.mentioned ?? [])),
    ].filter(isReal);

    const canHold = ({ lifetimes, named }: Written): boolean =>
      lifetimes.filter(isReal).every((one) => mentioned.includes(one)) &&
      allLimits.every((limit) => named.startsWith(`&${limit} `) || named === `Co<${limit}>`);
    const phantoms = mentioned
      .filter((one) => types.declared.includes(one) && allLimits.every((limit) => limit === one))
      .map((one) => `PhantomData::<Inv<${one}>>,`);
    const held = `(${[...this.inputs.filter(canHold).map(({ name }) => `ghost(&${name}),`), ...phantoms].join(' ')})`;
    const lazily = (head: string): string => `{ let held = ${held}; ${head} { let _held = &held; never() } }`;
    const future = `std::future::Future<Output = ${item.text}>`;
    const [trait = 'Sized', value = held] = {
      Sized: [],
      item: [`Iterator<Item = ${item.text}>`, `Hold(None, ${held})`],
      argument: [`With<${item.text}>`, `Hold(Some(()), ${held})`],
      closure: ['Fn(&u8) -> &u8', `{ let held = ${held}; move |n| { let _held = &held; n } }`],
      'lazy-item': [`Iterator<Item = ${item.text}>`, `std::iter::from_fn(${lazily('move ||')})`],
      'lazy-call': [`Fn() -> (${item.text},)`, lazily('move ||')],
      future: [future, lazily('async move')],
      'async-block': [future, `async move { let _held = ${held}; never() }`],
      nested: inner ? [`Iterator<Item = ${inner.text}>`, `Hold(Some(${inner.value}), ${held})`] : [],
      ranked: inner ? [`for<'l> Lend<'l, Out = ${inner.text}>`, `Hold(Some(${inner.value}), ${held})`] : [],
    }[spec.form];

    const extras = [
      ...outlives.map(({ text }) => text),
      ...captures.map(({ text, isTypeForm }) =>
        this.spec.ownTrick ? `Own<${text}>` : isTypeForm ? `Keeps<&${text} ()>` : `Captures<${text}>`,
      ),
    ];
    const listed = mentioned.map((one) => (types.declared.includes(one) ? one : one === types.elided ? "'_" : ''));
    const canWriteUseBound =
      spec.hasUseBound && types.apits.length === 0 && !listed.includes('') && !this.spec.container.startsWith('trait');
    const list = canWriteUseBound ? [`use<${[...listed, ...this.typeNames()].join(', ')}>`] : [];
    const nested =
      spec.form === 'nested'
        ? (inner?.promises ?? []).map((promise) => ({ ...promise, access: `.next().unwrap()${promise.access}` }))
        : [];
    const text = `impl ${[...(spec.isReversed ? [...extras, trait] : [trait, ...extras]), ...list].join(' + ')}`;
    return {
      text,
      value,
      mentioned,
      promises: [...outlives.map(({ named }) => ({ lifetime: named, access: '' })), ...nested],
    };
  }

  private callee({ mentioned, promises }: WrittenSite): Callee {
    const { spec, types } = this;
    return {
      spec,
      name: this.name,
      selfType: spec.container === 'free' ? undefined : this.selfType,
      inputs: this.inputs,
      lifetimes: [...types.declared, ...types.anonymous],
      ownLifetimes: this.own,
      params: [...this.generics(this.outer.filter((one) => one === 'S')), ...types.apits],
      explicit: this.typeNames().filter((one) => one !== 'S'),
      where: this.where(),
      mentioned: unique(mentioned.filter(isReal)),
      promises,
    };
  }
}

export function generate(spec: FunctionSpec, id: number): Generated {
  return new FunctionWriter(spec, id).generate();
}
