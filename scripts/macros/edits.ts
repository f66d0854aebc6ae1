import type { Edition } from '../../src/workspace/manifest/edition.js';

/** A signature before and after one kind of edit. `R` stands for the trait after `impl`. */
export interface SignatureEdit {
  name: string;
  edition: Edition;
  before: string;
  after: string;
  /** Set if the edited function is nested in the one that has the macro: the parameters of that outer function. */
  outer?: string;
  /** The returned value borrows from `s`. */
  borrows?: true;
  /** A caller can keep the result longer than `s`, and must still be able to. */
  resultOutlivesArgument?: true;
  /** The edit makes sense only on a method of a trait. */
  needsTrait?: true;
}

const PLAIN = '(s: &str, k: u8) -> impl R';
const BORROWING = "(s: &str, k: u8) -> impl R + '_";
const NAMED = "<'a>(s: &'a str, k: u8) -> impl R + 'a";

export const USE_BOUND_EDITS: readonly SignatureEdit[] = [
  { name: 'no arguments', edition: 2021, before: '() -> impl R', after: '() -> impl R + use<>' },
  { name: 'use<>', resultOutlivesArgument: true, edition: 2021, before: PLAIN, after: `${PLAIN} + use<>` },
  { name: 'use<> on 2024', edition: 2024, before: PLAIN, after: `${PLAIN} + use<>` },
  { name: "use<'_>", edition: 2021, before: BORROWING, after: `${PLAIN} + use<'_>`, borrows: true },
  { name: "use<'a>", edition: 2021, before: NAMED, after: NAMED.replace(/'a$/, "use<'a>"), borrows: true },
  {
    name: 'use<K>',
    resultOutlivesArgument: true,
    edition: 2021,
    before: '<K: Copy + Send>(s: &str, k: K) -> impl R',
    after: '<K: Copy + Send>(s: &str, k: K) -> impl R + use<K>',
  },
  { name: 'nested', edition: 2021, before: PLAIN, after: `${PLAIN} + use<>`, outer: '()' },
  { name: 'nested with arguments', edition: 2021, before: PLAIN, after: `${PLAIN} + use<>`, outer: '(s: &str, k: u8)' },
];

export const OTHER_EDITS: readonly SignatureEdit[] = [
  { name: "drop '_", edition: 2024, before: BORROWING, after: PLAIN, borrows: true },
  { name: 'name a lifetime', edition: 2021, before: BORROWING, after: NAMED, borrows: true },
  { name: 'elide a lifetime', edition: 2024, before: NAMED, after: PLAIN, borrows: true },
  {
    name: 'drop Captures in a trait',
    edition: 2021,
    before: NAMED.replace(/'a$/, "Captures<'a>"),
    after: NAMED.replace(/ \+ 'a$/, ''),
    borrows: true,
    /** The edit makes sense only on a method of a trait. */
    needsTrait: true,
  },
  {
    name: 'name an argument',
    edition: 2021,
    before: '(s: &str, k: impl Copy + Send) -> impl R',
    after: '<K: Copy + Send>(s: &str, k: K) -> impl R',
  },
];
