// Writes types, and keeps track of the lifetimes in them.
import type { ArgumentSpec, FunctionSpec, Slot, TypeSpec } from './spec.js';

/**
 * A type in two spellings: `text` as the function writes it, and `named` as a caller does, with every lifetime named.
 */
export interface Written {
  text: string;
  named: string;
  /** Its lifetimes, by their names in the caller. */
  lifetimes: string[];
  /** The lifetimes that the result could elide. */
  candidates: string[];
}

type TypePosition = 'argument' | 'result' | 'callable';

function combine(parts: Written[], shape: (texts: string[]) => string): Written {
  const all = (key: 'lifetimes' | 'candidates'): string[] => parts.flatMap((part) => part[key]);
  return {
    text: shape(parts.map(({ text }) => text)),
    named: shape(parts.map(({ named }) => named)),
    lifetimes: all('lifetimes'),
    candidates: all('candidates'),
  };
}

export const angled = (parts: readonly string[]): string => (parts.length > 0 ? `<${parts.join(', ')}>` : '');
export const isReal = (lifetime: string): boolean => lifetime !== "'static";

export function plain(text: string, lifetimes: string[] = []): Written {
  return { text, named: text, lifetimes, candidates: [] };
}

/** Writes `Name<'a, T>`, or `Name<T>` if all of its lifetimes are elided. */
function generic(name: string, lifetimes: Written[], types: Written[] = []): Written {
  return combine([...lifetimes, ...types], (texts) => {
    const isHidden = texts.slice(0, lifetimes.length).every((text) => text === '');
    const args = isHidden ? texts.slice(lifetimes.length) : texts.map((text) => text || "'_");
    return args.length > 0 ? `${name}<${args.join(', ')}>` : name;
  });
}

export class TypeWriter {
  /** The names that a caller gives to the anonymous lifetimes. */
  readonly anonymous: string[] = [];
  /** The type parameters that a caller declares for the `impl Trait` arguments. */
  readonly apits: string[] = [];
  elided: string | undefined;
  self: Written = plain('u8');

  constructor(
    private readonly spec: FunctionSpec,
    readonly declared: readonly string[],
    readonly params: readonly string[],
  ) {}

  pick(index: number): string {
    return this.declared[index % this.declared.length] ?? "'static";
  }

  /** Writes a lifetime. The text is empty if the lifetime is elided. */
  lifetime(slot: Slot, place: TypePosition): Written {
    const one = (text: string, name: string): Written => ({
      text,
      named: name,
      lifetimes: [name],
      candidates: place === 'callable' ? [] : [name],
    });
    const unnamed = slot === 'placeholder' ? "'_" : '';
    if (typeof slot === 'number' && this.declared.length > 0) return one(this.pick(slot), this.pick(slot));
    if (slot === 'static' || place === 'callable') return one("'static", "'static");
    if (place === 'result') return this.elided ? one(unnamed, this.elided) : one(this.pick(0), this.pick(0));
    this.anonymous.push(`'e${this.anonymous.length}`);
    return one(unnamed, this.anonymous.at(-1) ?? '');
  }

  type(spec: TypeSpec, place: TypePosition): Written {
    if (spec.kind === 'leaf') return this.leaf(spec.form, spec.index);
    if (spec.kind === 'wrapper') return this.wrapper(spec, place);
    const lifetime = this.lifetime(spec.slot, place);
    if (spec.kind === 'lender') {
      const inner = this.type(spec.inner, place);
      return spec.form.startsWith('&')
        ? combine([lifetime, inner], ([name, text]) => `&${name} ${spec.form.slice(1)} ${text}`)
        : generic(spec.form, [lifetime], [inner]);
    }
    if (spec.form === 'dyn') return combine([lifetime], ([name]) => `Box<dyn Send + ${name || "'_"}>`);
    if (spec.form === 'mut dyn') return combine([lifetime], ([name]) => `&${name} mut dyn Send`);
    if (spec.form.endsWith(' of dyn'))
      return generic(spec.form.replace(' of dyn', ''), [lifetime], [plain('dyn Send')]);
    return generic(spec.form, spec.form === 'Two' ? [lifetime, this.lifetime(spec.other, place)] : [lifetime]);
  }

  argument(spec: ArgumentSpec): Written {
    if (spec.kind !== 'apit') return this.type(spec, 'argument');
    const parameter = (bound: Written): Written => {
      const name = `P${this.apits.length}`;
      this.apits.push(`${name}: ${bound.named}`);
      return { text: `impl ${bound.text}`, named: name, lifetimes: [], candidates: [] };
    };
    // Only an async function may elide a lifetime inside `impl Trait`.
    const inside = (): Written => this.lifetime(spec.slot, this.spec.isAsync ? 'argument' : 'callable');
    switch (spec.form) {
      case 'plain':
        return parameter(plain('Copy'));
      case 'item':
        return parameter(combine([inside()], ([name]) => `Iterator<Item = &${name} u8>`));
      case 'closure':
        return parameter(combine([inside()], ([name]) => `Fn(&u8) -> bool + ${name || "'_"}`));
      case 'behind':
        return combine(
          [this.lifetime(spec.slot, 'argument'), parameter(plain('Send + ?Sized'))],
          ([name, text]) => `&${name} (${text})`,
        );
      case 'nested':
        return parameter(combine([parameter(plain('Copy'))], ([text]) => `Iterator<Item = ${text}>`));
    }
  }

  private leaf(form: Extract<TypeSpec, { kind: 'leaf' }>['form'], index: number): Written {
    const at = index % this.spec.params.length;
    const param = this.spec.params[at];
    if (form === 'self') return this.self;
    if (form === 'array' && this.spec.hasConst) return plain('[u8; N]');
    if (form === 'projection' && param?.bound === 'Decode') return plain(`T${at}::Out`, [this.pick(param.lifetime)]);
    if (form === 'inherited' && param?.bound === 'Sub') return plain(`T${at}::Up`);
    return plain(form === 'u8' ? 'u8' : (this.params[index % this.params.length] ?? 'u8'));
  }

  private wrapper({ form, inner }: Extract<TypeSpec, { kind: 'wrapper' }>, place: TypePosition): Written {
    const shapes: Record<string, ((text: string) => string) | undefined> = {
      tuple: (text) => `(u8, ${text})`,
      'fn-input': (text) => `fn(&u8, ${text})`,
      'fn-output': (text) => `fn() -> ${text}`,
      '*const': (text) => `*const ${text}`,
      '*mut': (text) => `*mut ${text}`,
      'dyn Fn': (text) => `Box<dyn Fn(&u8, ${text})>`,
      'Cache of u8': (text) => `Cache<${text}, u8>`,
    };
    const shape = shapes[form] ?? ((text: string): string => `${form}<${text}>`);
    return combine([this.type(inner, /fn/i.test(form) ? 'callable' : place)], ([text = '']) => shape(text));
  }
}
