import type { SignatureEdit } from './edits.js';
import { isInTrait, type Probe } from './probes.js';

const PRELUDE = `#![allow(unused)]
pub trait Captures<'a> {}
impl<T: ?Sized> Captures<'_> for T {}
fn wait<F: std::future::Future>(_: F) -> F::Output { unimplemented!() }`;

/** The function that the macro is on: its header, and its body. */
function functionOf({ bound, wrapper }: Probe, { outer, borrows }: SignatureEdit, signature: string): [string, string] {
  const wrapped = (part: 'type' | 'value', inner: string): string => wrapper?.[part].replace('%', inner) ?? inner;
  if (outer !== undefined) {
    const inner = `fn inner${signature.replace('impl R', 'impl Send')} {}`;
    return [`fn f${outer}${wrapper ? ` -> ${wrapped('type', '()')}` : ''}`, `{ ${inner} ${wrapped('value', '()')} }`];
  }
  const [inputs = '', output = ''] = signature.replace('impl R', `impl ${bound ?? 'Send'}`).split(' -> ');
  return [`fn f${inputs} -> ${wrapped('type', output)}`, `{ ${wrapped('value', borrows && !bound ? 's' : '()')} }`];
}

/** The source of one test target. With `hasCaller` it has a caller that keeps the result after the borrow has ended. */
export function sourceOf(probe: Probe, edit: SignatureEdit, signature: string, hasCaller: boolean): string {
  const [written, body] = functionOf(probe, edit, signature);
  const header = probe.adapt?.(written) ?? written;
  // In a trait, a `use<..>` bound must name `Self`.
  const declared = isInTrait(probe)
    ? header.replace(/use<(.*?)>/, (_, captured: string) => `use<${captured}${captured && ', '}Self>`)
    : header;
  const caller = hasCaller ? `fn caller() { let _kept = { let s = &*String::new(); ${probe.call ?? ''} }; }` : '';
  return `${PRELUDE}\n${probe.file.replace('FN', `${header} ${body}`).replace('SIGNATURE', declared)}\n${caller}\n`;
}
