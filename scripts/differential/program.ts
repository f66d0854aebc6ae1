// Writes a function whose body holds what its result captures, and callers that rely on its signature.
import type { FunctionSpec, SiteSpec, Slot } from './spec.js';
import { plain, TypeWriter, type Written } from './types.js';

export interface Generated {
  /** The function, with its impl or trait, on one line. */
  definition: string;
  /** One line each. rustc may reject some, and those are dropped. */
  callers: string[];
  /** The declared lifetime that `'_` stands for in its result, if it is one. */
  elided: string | undefined;
}

interface WrittenSite {
  text: string;
  value: string;
  mentioned: string[];
  /** For each outlives bound: its lifetime, and how to get from the outer value to the one that it is on. */
  promises: { lifetime: string; access: string }[];
}

const angled = (parts: readonly string[]): string => (parts.length > 0 ? `<${parts.join(', ')}>` : '');
const isReal = (lifetime: string): boolean => lifetime !== "'static";

class FunctionWriter {
  private readonly types: TypeWriter;
  private readonly own: string[];
  /** The generic parameters of the impl, as declared. */
  private readonly outer: string[] = [];
  private readonly selfType: Written;
  private readonly inputs: (Written & { name: string })[] = [];

  constructor(
    private readonly spec: FunctionSpec,
    private readonly name: string,
  ) {
    const { form, isNamed } = spec.container === 'inherent' ? spec.selfType : { form: 'Plain', isNamed: false };
    const isGeneric = form === 'Holds' || form === 'Apart';
    const [lifetimes, types] = [form !== 'Plain' && isNamed ? ["'s"] : [], isGeneric ? ['S'] : []];
    this.outer = [...lifetimes, ...types];
    this.own = ["'a", "'b", "'c"].slice(0, spec.lifetimes);
    this.types = new TypeWriter(
      spec,
      [...lifetimes, ...this.own],
      [...types, ...spec.params.map((_, index) => `T${index}`)],
    );
    const lifetime = form === 'Plain' ? undefined : this.types.lifetime(isNamed ? 0 : 'placeholder', 'argument');
    const write = (text?: string): string => `My${angled(text ? [text, ...types] : [])}`;
    this.selfType = {
      text: write(lifetime?.text),
      named: write(lifetime?.named),
      lifetimes: lifetime?.lifetimes ?? [],
      candidates: [],
    };
    if (spec.container === 'inherent') this.types.self = { ...this.selfType, text: 'Self' };
    this.readInputs();
  }

  generate(): Generated {
    const { spec } = this;
    const result = this.result();
    const inputs = this.inputs.map(({ name, text }) => (name === 'self' ? text : `${name}: ${text}`));
    const head = `${spec.isAsync ? 'async ' : ''}fn ${this.name}${angled(this.generics(this.own))}(${inputs.join(', ')}) -> ${result.text}${this.where()}`;
    const whole = `${head} { ${result.value} }`;
    const { form } = spec.selfType;
    const params = form === 'Plain' ? '' : angled(["'s", ...this.outer.filter((one) => one === 'S')]);
    const definition = {
      free: whole,
      inherent: `struct My${params}(${form}${params}); impl${angled(this.outer)} ${this.selfType.text} { ${whole} }`,
      trait: `struct My; trait Tr: Sized { ${whole} } impl Tr for My {}`,
      'trait-impl': `struct My; trait Tr: Sized { ${head}; } impl Tr for My { ${whole} }`,
    }[spec.container];
    const elided = this.types.declared.find((name) => name === this.types.elided);
    return { definition, callers: this.callers(result), elided };
  }

  private readInputs(): void {
    const { spec, types } = this;
    const receiver = spec.container === 'free' ? 'none' : spec.receiver;
    const self = this.selfType;
    if (receiver === 'self') this.inputs.push({ ...self, text: 'self', name: 'self' });
    else if (receiver !== 'none') {
      const { text, named } = types.lifetime(receiver === 'named' ? 1 : 'elided', 'argument');
      const forms = {
        pinned: ['self: std::pin::Pin<&mut Self>', `std::pin::Pin<&${named} mut ${self.named}>`],
        '&mut self': ['&mut self', `&${named} mut ${self.named}`],
      }[receiver as string] ?? [`&${text} self`, `&${named} ${self.named}`];
      this.inputs.push({
        name: 'self',
        text: forms[0] ?? '',
        named: forms[1] ?? '',
        lifetimes: [named, ...self.lifetimes],
        candidates: [],
      });
      types.elided = named;
    }
    for (const argument of spec.arguments)
      this.inputs.push({ ...types.argument(argument), name: `x${this.inputs.length}` });
    const [source, second] = this.inputs.filter(({ candidates }) => candidates.length > 0);
    if (source && !second && new Set(source.candidates).size === 1) types.elided ??= source.candidates[0];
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

  private generics(lifetimes: readonly string[], types: readonly string[] = []): string[] {
    const params = this.spec.params.map((param, index) =>
      param.isInWhere ? `T${index}` : `T${index}: ${this.boundOf(param)}`,
    );
    return [...lifetimes, ...types, ...params, ...(this.spec.hasConst ? ['const N: usize'] : [])];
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

  /** `limits` are the outlives bounds of the sites around this one, which bind what its value may hold. */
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
    const item = spec.form === 'item' || spec.form === 'argument' ? types.type(spec.item, 'result') : plain('u8');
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
    const [trait = 'Sized', value = held] = {
      Sized: [],
      item: [`Iterator<Item = ${item.text}>`, `Hold(None, ${held})`],
      argument: [`With<${item.text}>`, `Hold(Some(()), ${held})`],
      closure: ['Fn(&u8) -> &u8', `{ let held = ${held}; move |n| { let _held = &held; n } }`],
      nested: inner ? [`Iterator<Item = ${inner.text}>`, `Hold(Some(${inner.value}), ${held})`] : [],
      ranked: inner ? [`for<'l> Lend<'l, Out = ${inner.text}>`, `Hold(Some(${inner.value}), ${held})`] : [],
    }[spec.form];

    const extras = [
      ...outlives.map(({ text }) => text),
      ...captures.map(({ text, isTypeForm }) => (isTypeForm ? `Keeps<&${text} ()>` : `Captures<${text}>`)),
    ];
    const listed = mentioned.map((one) => (types.declared.includes(one) ? one : one === types.elided ? "'_" : ''));
    const canList =
      spec.hasList && types.apits.length === 0 && !listed.includes('') && !this.spec.container.startsWith('trait');
    const list = canList ? [`use<${[...listed, ...this.typeNames()].join(', ')}>`] : [];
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

  private callers({ mentioned, promises }: WrittenSite): string[] {
    const { spec, types, inputs } = this;
    const generics = [
      ...this.generics(
        [...types.declared, ...types.anonymous],
        this.outer.filter((one) => one === 'S'),
      ),
      ...types.apits,
    ];
    const explicit = this.typeNames().filter((one) => one !== 'S');
    const prefix = spec.container === 'free' ? '' : `${this.selfType.named.replace('<', '::<')}::`;
    const call = (local = -1): string =>
      `${prefix}${this.name}${explicit.length > 0 ? `::${angled(explicit)}` : ''}(${inputs.map((_, index) => (index === local ? '&local' : `y${index}`)).join(', ')})${spec.isAsync ? '.await' : ''}`;
    const parameters = [
      ...inputs.map(({ named }, index) => `y${index}: ${named}`),
      ...(spec.container === 'inherent' ? [`_: PhantomData<${this.selfType.named}>`] : []),
    ];
    const caller = (body: string, result = ''): string =>
      `${angled(generics)}(${parameters.join(', ')})${result}${this.where()} { ${body} }`;
    const list = [
      ...new Set(mentioned.filter(isReal)),
      ...this.typeNames(),
      ...types.apits.map((one) => one.split(':')[0]),
    ];
    const isFree = ({ named, lifetimes }: Written): boolean =>
      /^&'\w+ +u8$/.test(named) && lifetimes.every((one) => isReal(one) && !mentioned.includes(one));
    const signatures = [
      ...promises.map(({ lifetime, access }) => caller(`outlives::<${lifetime}, _>(&${call()}${access});`)),
      ...(spec.container.startsWith('trait') ? [] : [caller(call(), ` -> impl Sized + use<${list.join(', ')}>`)]),
      ...inputs.flatMap((input, index) =>
        isFree(input) ? [caller(`let result = { let local = 0; ${call(index)} }; drop(result);`)] : [],
      ),
    ];
    return signatures.map((signature, index) => `${spec.isAsync ? 'async ' : ''}fn caller${index}${signature}`);
  }
}

export function generate(spec: FunctionSpec, name: string): Generated {
  return new FunctionWriter(spec, name).generate();
}
