import { isInnerAttribute, isOuterAttribute, type Item } from './outline.js';
import type { SimplePath } from './simple-path.js';
import { literalAt } from '../lex/strings.js';
import { Token } from '../lex/token.js';
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';

/** One attribute, such as `allow(..)`. Each attribute inside a `cfg_attr` is an `Attribute` of its own. */
export interface Attribute {
  tokens: Tokens;
  name: string;
  /** The token index of the attribute's name. */
  at: number;
  isConditional: boolean;
}

/** The attribute whose name is the token `at`. For a `cfg_attr`, the attributes inside it instead. */
export function attributesAt(tokens: Tokens, at: number, found: Attribute[] = [], depth = 0): Attribute[] {
  const name = tokens.word(at);
  if (name !== 'cfg_attr' || tokens.kind(at + 1) !== Kind.OpenParen || depth > 8) {
    found.push({ tokens, name, at, isConditional: depth > 0 });
  } else {
    for (const { first } of tokens.split(at + 2, tokens.closer(at + 1)).slice(1))
      attributesAt(tokens, first, found, depth + 1);
  }
  return found;
}

export function outerAttributes({ tokens, attributes }: Item): Attribute[] {
  const found: Attribute[] = [];
  for (const bracket of attributes) attributesAt(tokens, bracket + 1, found);
  return found;
}

/** The attributes before the statement or expression that a token is a part of. */
export function statementAttributes(tokens: Tokens, index: number): Attribute[] {
  const group = tokens.group(index);
  const found: Attribute[] = [];
  for (let at = index - 1; at > group; at--) {
    if (tokens.group(at) !== group) continue;
    const endsStatement = tokens.kind(at) === Kind.CloseBrace && !tokens.is(at + 1, 'else');
    if (endsStatement || tokens.kind(at) === Kind.Semicolon || tokens.kind(at) === Kind.Comma) break;
    if (isOuterAttribute(tokens, at)) found.unshift(...attributesAt(tokens, at + 2));
  }
  return found;
}

/** The first token of a parameter or argument after its `#[..]` attributes. */
export function afterOuterAttributes(tokens: Tokens, first: number): number {
  let at = first;
  while (tokens.kind(at) === Kind.Hash) at = tokens.next(at + 1);
  return at;
}

/** The first token of a group after its `#![..]` attributes. */
export function afterInnerAttributes(tokens: Tokens, group: number): number {
  let at = group + 1;
  while (isInnerAttribute(tokens, at)) at = tokens.next(at + 2);
  return at;
}

export function innerAttributes(tokens: Tokens, group: number): Attribute[] {
  const found: Attribute[] = [];
  for (let at = group + 1; isInnerAttribute(tokens, at); at = tokens.next(at + 2)) attributesAt(tokens, at + 3, found);
  return found;
}

/** The attributes that `#![doc(test(attr(..)))]` at the top of a crate puts on each of its doctests. */
export function doctestAttributes(tokens: Tokens): Attribute[] {
  const nested = (attributes: readonly Attribute[], name: string): Attribute[] =>
    attributes
      .filter((one) => one.name === name)
      .flatMap(argumentRangesOf)
      .flatMap(({ first }) => attributesAt(tokens, first));
  return ['doc', 'test', 'attr'].reduce(nested, innerAttributes(tokens, FILE_GROUP));
}

/** The whole path of an attribute, such as `tokio::main`. */
export function attributePath({ tokens, at }: Attribute): SimplePath {
  const isGlobal = tokens.kind(at) === Kind.PathSeparator;
  let last = isGlobal ? at + 1 : at;
  const names = [tokens.name(last)];
  while (tokens.kind(last + 1) === Kind.PathSeparator) names.push(tokens.name((last += 2)));
  return { isGlobal, names };
}

/** The condition of the `cfg_attr` directly around an attribute, without white space. */
export function cfgAttrPredicateOf({ tokens, at, isConditional }: Attribute): string | undefined {
  const group = new Token(tokens, at).parent;
  const [predicate] = isConditional && group ? tokens.split(group.next.index, group.endOfTree.index) : [];
  return (
    predicate && tokens.text.slice(tokens.start(predicate.first), tokens.end(predicate.end - 1)).replace(/\s/g, '')
  );
}

/** The tokens of each argument in `name(a, b::c)`. */
export function argumentRangesOf({ tokens, at }: Attribute): { first: number; end: number }[] {
  return tokens.isOpener(at + 1) ? tokens.split(at + 2, tokens.closer(at + 1)) : [];
}

/** The words in `name(a, b)`. */
export function argumentsOf({ tokens, at }: Attribute): Set<string> {
  return tokens.isOpener(at + 1) ? tokens.names(at + 2, tokens.closer(at + 1)) : new Set();
}

/** The string in `name = "value"`. */
export function valueOf({ tokens, at }: Attribute): string | undefined {
  return tokens.kind(at + 1) === Kind.Equals ? literalAt(tokens, at + 2) : undefined;
}

/** The text of an item's `cfg` attributes, without white space. Empty if the item has none. */
export function conditionOf(item: Item): string {
  const { tokens } = item;
  const conditions = outerAttributes(item).filter(({ name }) => name === 'cfg');
  return conditions
    .map(({ at }) => tokens.text.slice(tokens.start(at), tokens.end(tokens.next(at + 1) - 1)).replace(/\s/g, ''))
    .join();
}

/** Whether a `#[cfg(..)]` stands anywhere in `from..to`. */
export function hasCfgWithin(tokens: Tokens, from: number, to: number): boolean {
  const isCfg = (at: number): boolean => attributesAt(tokens, at + 2).some(({ name }) => name === 'cfg');
  return tokens.some(from, to, (at) => isOuterAttribute(tokens, at) && isCfg(at));
}
