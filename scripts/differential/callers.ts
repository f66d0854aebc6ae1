// Writes callers that stop compiling if a patch weakens the signature: they rely on each `+ 'a` bound, and on each
// lifetime that the result does not capture.
import type { ImplType } from './methods.js';
import type { FunctionSpec, UseSpec } from './spec.js';
import { angled, isReal, type Written } from './types.js';

/** A function as seen by its callers, which have a name for every lifetime and every `impl Trait` argument. */
export interface Callee {
  spec: FunctionSpec;
  name: string;
  selfType: ImplType | undefined;
  inputs: readonly (Written & { name: string })[];
  lifetimes: string[];
  /** The lifetimes that the function itself declares. */
  ownLifetimes: string[];
  /** The types and consts in scope, with their bounds. */
  params: string[];
  /** The types and consts that a turbofish must give. */
  explicit: string[];
  where: string;
  /** The lifetimes that its result captures before 2024. */
  mentioned: string[];
  /**
   * For each `+ 'a` bound: its lifetime, and the code that gets from the result to the value that has the bound, such
   * as `.unwrap()`.
   */
  promises: { lifetime: string; access: string }[];
}

/** A call, and any item that it needs, such as an import or a macro. */
interface Call {
  item?: string;
  expression: string;
}

const turbofish = (parts: readonly string[]): string => (parts.length > 0 ? `::${angled(parts)}` : '');
const nameOf = (param: string): string => param.replace(/^const |:.*/g, '');
/** Callers are kept from warning, because printing the warnings takes time and nothing reads them. */
const QUIET = '#[allow(warnings)] ';

class CallerWriter {
  private readonly lines: string[] = [];
  /** The path that leaves every lifetime to inference. */
  private readonly path: string;

  constructor(private readonly callee: Callee) {
    const { selfType, name, explicit, params } = callee;
    // `S` is given where it is the type's own parameter, and inferred where it is inside a reference.
    const given = selfType?.named.includes('&') ? [] : params.filter((one) => one === 'S');
    this.path = `${selfType ? `My${turbofish(given)}::` : ''}${name}${turbofish(explicit)}`;
  }

  write(): string[] {
    const { spec } = this.callee;
    for (const use of spec.uses) {
      // If the function stays unpatched, this is the only kind of caller that still compiles on edition 2024.
      if (spec.withheld) this.returning(use === 'ranked' ? 'call' : use, false);
      else if (use === 'ranked') this.ranked();
      else this.calling(use);
    }
    return this.lines;
  }

  /** A name that is unique in the batch. */
  private fresh(role: string): string {
    return `${role}_${this.callee.name}_${this.lines.length}`;
  }

  private add({ item }: Call, body: string, result = ''): void {
    const { spec, inputs, selfType, lifetimes, params, where } = this.callee;
    const parameters = [
      ...inputs.map(({ named }, index) => `y${index}: ${named}`),
      ...(spec.container === 'inherent' ? [`_: PhantomData<${selfType?.named}>`] : []),
    ];
    const head = `${result ? '' : QUIET}${spec.isAsync ? 'async ' : ''}fn ${this.fresh('caller')}`;
    this.lines.push(
      `${item ? `${item} ` : ''}${head}${angled([...lifetimes, ...params])}(${parameters.join(', ')})${result}${where} { ${body} }`,
    );
  }

  private calling(use: Exclude<UseSpec, 'ranked'>): void {
    const { spec, inputs, mentioned, promises } = this.callee;
    for (const { lifetime, access } of promises) {
      const call = this.call(use);
      this.add(call, `outlives::<${lifetime}, _>(&${call.expression}${access});`);
    }
    if (!spec.container.startsWith('trait')) this.returning(use, spec.callerHasUseBound);
    inputs.forEach(({ named, lifetimes }, index) => {
      if (!/^&'\w+ +u8$/.test(named) || !lifetimes.every((one) => isReal(one) && !mentioned.includes(one))) return;
      const call = this.call(use, index);
      this.add(call, `let result = { let local = 0; ${call.expression} }; drop(result);`);
    });
  }

  /** Adds a caller that returns the result, and captures no more than the function does. */
  private returning(use: Exclude<UseSpec, 'ranked'>, hasUseBound: boolean): void {
    const { mentioned, params } = this.callee;
    const bounds = hasUseBound
      ? `Sized + use<${[...mentioned, ...params.map(nameOf)].join(', ')}>`
      : `Mentions<(${mentioned.map((one) => `&${one} (),`).join(' ')})>`;
    const call = this.call(use);
    this.add(call, call.expression, ` -> impl ${bounds}`);
  }

  /**
   * Adds callers that pass the function to a `for<'a>` bound. One requires the result to outlive `'a`; the other
   * requires it to be the same type for every `'a`.
   */
  private ranked(): void {
    const { inputs, lifetimes, params, where, mentioned, promises } = this.callee;
    const types = inputs.map(({ named }) => `${named},`).join(' ');
    const demand = (lifetime: string, bound: string, extra: string[]): void => {
      const generics = [...lifetimes.filter((one) => one !== lifetime), ...params];
      if (`${params.join()}${where}`.includes(lifetime)) return;
      const wants = this.fresh('wants');
      const given = turbofish([...params.map(nameOf), ...extra.map(() => '_')]);
      this.lines.push(
        `${QUIET}fn ${wants}${angled([...generics, ...extra])}(_: impl for<${lifetime}> ${bound})${where} {} ` +
          `${QUIET}fn ${this.fresh('caller')}${angled(generics)}()${where} { ${wants}${given}(${this.path}) }`,
      );
    };
    for (const { lifetime, access } of promises)
      if (isReal(lifetime) && access === '') demand(lifetime, `Handler<${lifetime}, (${types})>`, []);
    const free = lifetimes.findLast(
      (one) => !mentioned.includes(one) && inputs.some((input) => input.lifetimes.includes(one)),
    );
    if (free) demand(free, `Fn(${types}) -> R`, ['R']);
  }

  /** @param local the argument that borrows a local variable */
  private call(use: Exclude<UseSpec, 'ranked'>, local = -1): Call {
    const call = this.invocation(
      use,
      this.callee.inputs.map((_, index) => (index === local ? '&local' : `y${index}`)),
      this.callee.inputs.map(({ named }, index) => (index === local ? '_' : named)),
    );
    return { ...call, expression: `${call.expression}${this.callee.spec.isAsync ? '.await' : ''}` };
  }

  private invocation(use: Exclude<UseSpec, 'ranked'>, values: string[], types: string[]): Call {
    const { name, selfType, inputs, explicit, ownLifetimes } = this.callee;
    const [list, member, helper] = [values.join(', '), `${name}${turbofish(explicit)}`, this.fresh('via')];
    const fullPath = selfType
      ? `${selfType.named.replace('<', '::<')}::${member}`
      : `${name}${turbofish([...ownLifetimes, ...explicit])}`;
    // A call through a type with explicit lifetimes, such as `My::<'s>::f`, cannot shorten them.
    const target = selfType ? fullPath : this.path;
    const aliasParams = selfType?.aliasParams ?? [];
    switch (use) {
      case 'call':
        return {
          expression:
            inputs[0]?.name === 'self' ? `y0.${member}(${values.slice(1).join(', ')})` : `${this.path}(${list})`,
        };
      case 'value':
        return {
          expression: `apply${values.length}${turbofish([...types, '_'])}(${[...values, this.path].join(', ')})`,
        };
      case 'pointer':
        return { expression: `({ let pointer: fn(${types.join(', ')}) -> _ = ${this.path}; pointer })(${list})` };
      case 'full-path':
        return { expression: `${fullPath}(${list})` };
      case 'qualified-path':
        return { expression: `${selfType ? `<${selfType.named}>::${member}` : `self::${fullPath}`}(${list})` };
      case 'alias':
      case 'type-alias': {
        const item = !selfType
          ? `use self::${name} as ${helper};`
          : use === 'alias'
            ? `use self::My as ${helper};`
            : `${QUIET}type ${helper}${angled(aliasParams)} = ${selfType.named};`;
        const path =
          selfType && use === 'type-alias'
            ? `${helper}${turbofish(aliasParams)}::${member}`
            : target.replace(/^\w+/, helper);
        return { item, expression: `${path}(${list})` };
      }
      case 'macro-body':
        return {
          item: `macro_rules! ${helper} { ($($value:expr),*) => { ${target}($($value),*) }; }`,
          expression: `${helper}!(${list})`,
        };
      case 'macro-argument':
        return {
          item: `macro_rules! ${helper} { ($callee:expr $(, $value:expr)*) => { $callee($($value),*) }; }`,
          expression: `${helper}!(${[target, ...values].join(', ')})`,
        };
    }
  }
}

/** Returns one line of Rust for each caller. */
export function writeCallers(callee: Callee): string[] {
  return new CallerWriter(callee).write();
}
