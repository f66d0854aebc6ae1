import { manifest } from './tree.js';

/** The manifest of a virtual workspace, whose members are in folders of the same names. */
export const workspace = (members: string[], rest = '') =>
  `[workspace]\nmembers = ${JSON.stringify(members)}\nresolver = "2"\n${rest}`;

export const dependingOn = (name: string, dependency: string, edition = '2021', rest = '') =>
  manifest(edition, `${rest}[dependencies]\n${dependency} = { path = "../${dependency}" }\n`, name);

/** A caller that compiles only while `callee` captures no lifetime. */
export const needing = (callee: string, name = 'caller') =>
  `pub fn ${name}() -> usize { let n = ${callee}(&String::new()); size_of_val(&n) }\n`;

export const site = (name: string, list = '') => `fn ${name}(s: &str) -> impl Copy${list} { s.len() }\n`;
export const LIST = ' + use<>';
