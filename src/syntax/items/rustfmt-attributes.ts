// Recognises the attributes that turn rustfmt off: https://github.com/rust-lang/rustfmt#tips
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';
import { type Attribute, innerAttributes } from './attributes.js';

function startsWithSkip({ tokens, at, name }: Attribute): boolean {
  return name === 'rustfmt_skip' || (name === 'rustfmt' && tokens.is(at + 2, 'skip'));
}

function hasThirdSegment({ tokens, at }: Attribute): boolean {
  return tokens.kind(at + 3) === Kind.PathSeparator;
}

/** `#[rustfmt::skip]`, or its old spelling `rustfmt_skip`. */
export function isRustfmtSkip(attribute: Attribute): boolean {
  return startsWithSkip(attribute) && !hasThirdSegment(attribute);
}

/** The text of each `#![rustfmt::skip::macros(..)]` and `#![rustfmt::skip::attributes(..)]` of a file. */
export function partialRustfmtSkips(tokens: Tokens): string[] {
  return innerAttributes(tokens, FILE_GROUP)
    .filter((one) => startsWithSkip(one) && hasThirdSegment(one))
    .map(({ at }) => `#![${tokens.text.slice(tokens.start(at), tokens.end(tokens.next(at + 5) - 1))}]`);
}
