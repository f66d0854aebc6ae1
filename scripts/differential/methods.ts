// Writes the type that an impl is for, and the receiver of its method.
import type { FunctionSpec } from './spec.js';
import { angled, type TypeWriter, type Written } from './types.js';

type SelfSpec = FunctionSpec['selfType'];

export interface ImplType extends Written {
  /** The `struct My` item. */
  definition: string;
  /** The generic parameters that an alias of the type needs, by their names in a caller. */
  aliasParams: string[];
}

export interface Receiver extends Written {
  /** The lifetimes of its references to `Self`. If there are any, the other arguments take no part in elision. */
  borrows: string[];
}

const holdsReference = (form: SelfSpec['form']): boolean => form.includes('&');
const hasLifetime = (form: SelfSpec['form']): boolean => (holdsReference(form) ? /'s\b/.test(form) : form !== 'Plain');

/** The generic parameters that an impl declares. */
export function implParams({ form, isNamed }: SelfSpec): { lifetimes: string[]; types: string[] } {
  return {
    lifetimes: hasLifetime(form) && isNamed ? ["'s"] : [],
    types: form === 'Holds' || form === 'Apart' || /\bS\b/.test(form) ? ['S'] : [],
  };
}

export function writeImplType(spec: SelfSpec, writer: TypeWriter): ImplType {
  const { form, isNamed } = spec;
  const { types } = implParams(spec);
  const lifetimes: Written[] = [];
  const template = holdsReference(form) ? `My<${form}>` : `My${angled(hasLifetime(form) ? ["'s", ...types] : [])}`;
  const text = template.replace(/'s\b/g, () => {
    const lifetime = writer.lifetime(isNamed ? 0 : holdsReference(form) ? 'elided' : 'placeholder', 'argument');
    lifetimes.push(lifetime);
    return lifetime.text;
  });
  const names = lifetimes.map(({ named }) => named);
  let next = 0;
  return {
    text,
    named: template.replace(/'s\b/g, () => names[next++] ?? ''),
    lifetimes: names,
    candidates: [],
    definition: holdsReference(form) ? 'struct My<T>(T);' : `struct ${template}(${template.replace('My', form)});`,
    aliasParams: [...new Set(names), ...types],
  };
}

function writeTypedReceiver(
  { form, slots }: NonNullable<FunctionSpec['typedReceiver']>,
  self: ImplType,
  writer: TypeWriter,
): Receiver {
  const lifetimes = new Map(
    (["'r", "'q"] as const).flatMap((name, at) =>
      form.includes(name) ? [[name as string, writer.lifetime(slots[at] ?? 'elided', 'argument')] as const] : [],
    ),
  );
  const nameOf = (placeholder: string): string => lifetimes.get(placeholder)?.named ?? '';
  const text = form
    .replace(/(?<=&)'[rq]/g, (name) => lifetimes.get(name)?.text ?? '')
    .replace(/<'r/, () => `<${lifetimes.get("'r")?.text || "'_"}`)
    .replace('Spelled', self.text)
    .replace('Aliased', `MyAlias${angled(self.aliasParams)}`);
  // A caller writes the plain type. The tool does not look through these two, and so would rightly leave a turbofish to a person.
  const forCaller = form.replace('<Self as Identity>::Same', 'Self').replace("Borrowed<'r, Self>", "&'r Self");
  return {
    text: `self: ${text}`,
    named: forCaller.replace(/'[rq]/g, nameOf).replace(/Self|Spelled|Aliased/, self.named),
    lifetimes: [...[...lifetimes.keys()].map(nameOf), ...self.lifetimes],
    candidates: [],
    // rustc does not see that an alias is `Self`, nor that an alias is a reference.
    borrows: form.includes('Aliased') ? [] : (form.match(/(?<=&)'[rq]/g) ?? []).map(nameOf),
  };
}

export function writeReceiver(spec: FunctionSpec, self: ImplType, writer: TypeWriter): Receiver | undefined {
  const { container, receiver, typedReceiver } = spec;
  if (container === 'free') return undefined;
  if (typedReceiver) return writeTypedReceiver(typedReceiver, self, writer);
  if (receiver === 'none') return undefined;
  if (receiver === 'self') return { ...self, text: 'self', borrows: [] };
  const lifetime = writer.lifetime(receiver === 'named' ? 1 : 'elided', 'argument');
  const [text = '', named = ''] = {
    pinned: ['self: std::pin::Pin<&mut Self>', `std::pin::Pin<&${lifetime.named} mut ${self.named}>`],
    '&mut self': ['&mut self', `&${lifetime.named} mut ${self.named}`],
  }[receiver as string] ?? [`&${lifetime.text} self`, `&${lifetime.named} ${self.named}`];
  return { text, named, lifetimes: [lifetime.named, ...self.lifetimes], candidates: [], borrows: [lifetime.named] };
}
