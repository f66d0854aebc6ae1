// Writes one version of a case as a module of one line.
import { unique } from '../../src/support/collections.js';
import { type Case, isMethod, pick, type Version } from './cases.js';

const IMPL_LIFETIME = "'s";
const OWNER = "#[derive(Clone, Copy)] pub struct Owner<'s>(pub &'s str);";

interface WrittenArguments {
  list: string;
  /** The function's own lifetimes that occur in the list. */
  lifetimes: string[];
  typeParams: { name: string; bounds: string }[];
}

function writeArguments(subject: Case, version: Version): WrittenArguments {
  const typeParams: WrittenArguments['typeParams'] = [];
  let current = 0;
  const nameAt = (index: number, mayMerge = true): string =>
    `'l${mayMerge && version['merged lifetimes'][index] ? current : ++current}`;
  const written = subject.arguments.map(({ spellings, invariantType }, position) => {
    const spelling = pick(spellings, version['argument types'][position] ?? 0);
    const [, bounds, generic] = /^T: (.*) => (.*)$/.exec(spelling) ?? [];
    if (bounds) typeParams.push({ name: `T${position}`, bounds });
    // `&'a mut View<'a>` rejects callers whatever the function returns.
    const names = [nameAt(2 * position), nameAt(2 * position + 1, !invariantType)];
    const type = (generic?.replace(/\bT\b/, `T${position}`) ?? spelling).replace(
      /'(\d)/g,
      (_, index: string) => names[Number(index)] ?? '',
    );
    return type.includes('self') ? type : `x${position}: ${type}`;
  });
  const list = written.join(', ');
  return { list, lifetimes: unique(list.match(/'l\d/g) ?? []), typeParams };
}

/** The header and body of the function, as they stand in an inherent impl, in a trait or in the trait's impl. */
function writeFunction(subject: Case, version: Version, within: 'inherent' | 'trait' | 'impl'): [string, string] {
  const { list, lifetimes, typeParams } = writeArguments(subject, version);
  const nameable = isMethod(subject) && within === 'inherent' ? [...lifetimes, IMPL_LIFETIME] : lifetimes;
  const always = { inherent: [], trait: ['Self'], impl: [IMPL_LIFETIME] }[within];
  const useBound = (captured: readonly string[]): string => {
    const names = [...captured, ...always, ...typeParams.map(({ name }) => name)];
    return list.includes('impl ') ? '' : ` + use<${names.join(', ')}>`;
  };
  const borrowed = nameable.filter((_, index) => version['borrowed lifetimes'][index]);
  const { type, body, isAsync } = pick(subject.result.spellings, version['return type'])({ borrowed, useBound });

  const canElide = (lifetime: string): boolean => `${list} ${type}`.split(lifetime).length === 2;
  const elided = version['elided lifetimes'] ? lifetimes.filter(canElide) : [];
  const shortened = elided.reduce((text, one) => text.replace(`&${one} `, '&').replace(one, "'_"), list);
  const generics = [
    ...lifetimes.filter((lifetime) => !elided.includes(lifetime)),
    ...typeParams.map(({ name, bounds }) => `${name}: ${bounds}`),
  ];
  return [`${isAsync ? 'async ' : ''}fn f<${generics.join(', ')}>(${shortened}) -> ${type}`, `{ ${body} }`];
}

function writeItems(subject: Case, version: Version, id: number): string {
  const placement = version['place of definition'];
  const fn = (within: 'inherent' | 'trait' | 'impl'): string => writeFunction(subject, version, within).join(' ');
  const plain = isMethod(subject) ? `impl<'s> Owner<'s> { pub ${fn('inherent')} }` : `pub ${fn('inherent')}`;
  const withTrait = (declaration: string, method: string): string =>
    isMethod(subject) ? `pub trait Ext: Sized { ${declaration} } impl<'s> Ext for Owner<'s> { ${method} }` : plain;
  switch (placement) {
    case 'plain':
      return plain;
    case 're-exported':
      return `mod inner { use super::*; ${plain} } pub use inner::*;`;
    case 'cfg twins':
      return `#[cfg(unix)] ${plain} #[cfg(not(unix))] ${plain}`;
    case 'macro input':
      return `unchanged! { ${plain} }`;
    case 'macro body':
      return `macro_rules! define_case${id} { () => { ${plain} } } define_case${id}!();`;
    case 'trait':
      return withTrait(`${writeFunction(subject, version, 'trait')[0]};`, fn('impl'));
    case 'default method':
      return withTrait(fn('trait'), '');
  }
}

export function writeModule(subject: Case, version: Version, id: number): string {
  return `pub mod case${id} { use crate::*; ${isMethod(subject) ? OWNER : ''} ${writeItems(subject, version, id)} }`;
}
