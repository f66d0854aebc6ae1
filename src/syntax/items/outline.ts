import { cached, memoize, partitionPoint } from '../../support/collections.js';
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';

/** `adt` is a struct, enum or union, `value` is a `const` or `static`, and `repetition` is a macro's `$( .. )*`. */
export type ItemKind =
  | 'fn'
  | 'adt'
  | 'alias'
  | 'trait'
  | 'impl'
  | 'mod'
  | 'use'
  | 'extern-crate'
  | 'extern-block'
  | 'value'
  | 'macro-rules'
  | 'macro-call'
  | 'repetition';

export type Visibility = 'private' | 'super' | 'crate' | 'public';

/**
 * An item, such as a function, `impl` or `use`, located from its tokens without a full parse. Numbers are token
 * indices.
 */
export interface Item {
  tokens: Tokens;
  kind: ItemKind;
  /** The item's name, or empty if it has none. For a macro call, the last segment of the macro's path. */
  name: string;
  visibility: Visibility;
  /** The `[` of each outer attribute. */
  attributes: number[];
  first: number;
  keyword: number;
  /** The opening delimiter of the item's body. */
  body: number | undefined;
  last: number;
}

const NAMED_KINDS = new Map<string, ItemKind>([
  ['fn', 'fn'],
  ['struct', 'adt'],
  ['enum', 'adt'],
  ['union', 'adt'],
  ['type', 'alias'],
  ['trait', 'trait'],
  ['mod', 'mod'],
  ['const', 'value'],
  ['static', 'value'],
]);
const QUALIFIERS = new Set(['default', 'const', 'async', 'unsafe', 'safe', 'auto', 'extern']);
const QUALIFIED = new Set([...QUALIFIERS, 'fn', 'impl', 'trait', 'type', 'static', 'mod']);
/** The keywords after which a `!` is the never type, and not part of a macro call. */
const BEFORE_A_TYPE = new Set(['for', 'impl', 'mut', 'const']);
const RESUMING = new Set(['fn', 'struct', 'enum', 'trait', 'mod']);

/** The token after a macro repetition such as `$( .. ),*`, given the token of its `$`. */
export function afterRepetition(tokens: Tokens, dollar: number): number {
  const after = tokens.next(dollar + 1);
  const isOperator = (at: number): boolean => '*+?'.includes(tokens.spelling(at));
  return isOperator(after) ? after + 1 : isOperator(after + 1) ? after + 2 : after;
}

function isRepetition(tokens: Tokens, at: number): boolean {
  return tokens.kind(at) === Kind.Dollar && tokens.kind(at + 1) === Kind.OpenParen;
}

/** Whether a new item certainly starts at a token. This lets us recover from a syntax error in the item before. */
function startsNewItem(tokens: Tokens, at: number): boolean {
  if (tokens.kind(at) !== Kind.Word) return false;
  return tokens.is(at, 'pub') || (tokens.kind(at + 1) === Kind.Word && RESUMING.has(tokens.word(at)));
}

/** The token that ends an item's header: a `;`, or the `{` of the body. If the header is malformed, its last token. */
function headerEnd(tokens: Tokens, from: number, limit: number): number {
  let angles = 0;
  for (let at = from; at < limit; at = tokens.next(at)) {
    const kind = tokens.kind(at);
    if (kind === Kind.Semicolon) return at;
    if (kind === Kind.Less) angles++;
    else if (kind === Kind.Greater) angles--;
    else if (kind === Kind.Word && startsNewItem(tokens, at)) return at - 1;
    else if (kind === Kind.OpenBrace && !isInType(tokens, at, angles > 0)) return at;
    else if (tokens.unclosed.has(at)) return tokens.closer(at);
  }
  return limit - 1;
}

/** Whether a `{` is part of a type, as in `Foo<{ N }>` or `m! { .. }`, and not the start of a body. */
export function isInType(tokens: Tokens, brace: number, isInAngles: boolean): boolean {
  const before = tokens.kind(brace - 1);
  if (before === Kind.Bang) return tokens.kind(brace - 2) === Kind.Word && !BEFORE_A_TYPE.has(tokens.word(brace - 2));
  return isInAngles && (before === Kind.Less || before === Kind.Comma || before === Kind.Equals);
}

function statementEnd(tokens: Tokens, from: number, limit: number, endsAtBrace: boolean): number {
  for (let at = from; at < limit; at = tokens.next(at)) {
    const kind = tokens.kind(at);
    if (kind === Kind.Semicolon) return at;
    if (endsAtBrace && kind === Kind.OpenBrace) return tokens.closer(at);
    const isNext = startsNewItem(tokens, at) || (endsAtBrace && (kind === Kind.Hash || tokens.is(at, 'impl')));
    if (at > from && isNext) return at - 1;
  }
  return limit - 1;
}

/** Reads `pub`, `pub(..)` or a macro's `$vis`; returns the token after it. */
export function visibilityAt(tokens: Tokens, at: number): [Visibility, number] {
  const word = tokens.word(at);
  const following = word.startsWith('$') ? tokens.word(at + 1) : '';
  if (following && (QUALIFIED.has(following) || NAMED_KINDS.has(following) || following === 'use'))
    return ['public', at + 1];
  if (word !== 'pub') return ['private', at];
  const within = tokens.kind(at + 1) === Kind.OpenParen ? tokens.word(at + 2) : '';
  if (within === 'in') return ['crate', tokens.next(at + 1)];
  if (tokens.kind(at + 3) !== Kind.CloseParen) return ['public', at + 1];
  if (within === 'crate' || within === 'super') return [within, at + 4];
  return within === 'self' ? ['private', at + 4] : ['public', at + 1];
}

function skipQualifiers(tokens: Tokens, from: number): number {
  let at = from;
  while (QUALIFIERS.has(tokens.word(at))) {
    const after = at + (tokens.is(at, 'extern') && tokens.kind(at + 1) === Kind.Literal ? 2 : 1);
    if (!QUALIFIED.has(tokens.word(after))) break;
    at = after;
  }
  return at;
}

type ItemExtent = Pick<Item, 'kind' | 'name' | 'body' | 'last'>;

function macroAt(tokens: Tokens, keyword: number): ItemExtent | undefined {
  let name = tokens.kind(keyword) === Kind.PathSeparator ? keyword + 1 : keyword;
  while (tokens.kind(name) === Kind.Word && tokens.kind(name + 1) === Kind.PathSeparator) name += 2;
  if (tokens.kind(name) !== Kind.Word || tokens.kind(name + 1) !== Kind.Bang) return undefined;
  const isDefinition = tokens.is(name, 'macro_rules');
  const body = name + (isDefinition ? 3 : 2);
  if (!tokens.isOpener(body) || ['if', 'while', 'match', 'return'].includes(tokens.word(name))) return undefined;
  const kind = isDefinition ? 'macro-rules' : 'macro-call';
  return { kind, name: tokens.name(isDefinition ? name + 2 : name), body, last: tokens.closer(body) };
}

function withBody(tokens: Tokens, kind: ItemKind, name: string, end: number): ItemExtent {
  return { kind, name, body: tokens.isOpener(end) ? end : undefined, last: tokens.next(end) - 1 };
}

function toSemicolon(tokens: Tokens, kind: ItemKind, name: string, keyword: number, limit: number): ItemExtent {
  return { kind, name, body: undefined, last: statementEnd(tokens, keyword, limit, false) };
}

function extentAt(tokens: Tokens, keyword: number, limit: number): ItemExtent | undefined {
  const word = tokens.word(keyword);
  const following = tokens.kind(keyword + 1);
  const kind = following === Kind.Word ? NAMED_KINDS.get(word) : undefined;
  if (kind) {
    const name = tokens.name(keyword + (tokens.is(keyword + 1, 'mut') ? 2 : 1));
    return kind === 'value' || kind === 'alias'
      ? toSemicolon(tokens, kind, name, keyword, limit)
      : withBody(tokens, kind, name, headerEnd(tokens, keyword + 2, limit));
  }
  if (word === 'impl') return withBody(tokens, 'impl', '', headerEnd(tokens, keyword + 1, limit));
  if (word === 'use' && following !== Kind.Less) return toSemicolon(tokens, 'use', '', keyword, limit);
  if (word === 'extern') {
    if (!tokens.is(keyword + 1, 'crate'))
      return withBody(tokens, 'extern-block', '', headerEnd(tokens, keyword + 1, limit));
    const name = tokens.name(keyword + (tokens.is(keyword + 3, 'as') ? 4 : 2));
    return toSemicolon(tokens, 'extern-crate', name, keyword, limit);
  }
  if (isRepetition(tokens, keyword))
    return { kind: 'repetition', name: '', body: keyword + 1, last: afterRepetition(tokens, keyword) - 1 };
  return macroAt(tokens, keyword);
}

function scanItems(tokens: Tokens, group: number): Item[] {
  const items: Item[] = [];
  const limit = tokens.closer(group);
  let attributes: number[] = [];
  for (let first = group + 1, at = first; at < limit;) {
    if (isOuterAttribute(tokens, at)) {
      attributes.push(at + 1);
      at = tokens.next(at + 1);
      continue;
    }
    if (
      isRepetition(tokens, at) &&
      tokens.kind(at + 2) === Kind.Hash &&
      tokens.next(at + 3) === tokens.closer(at + 1)
    ) {
      at = afterRepetition(tokens, at);
      continue;
    }
    if (isInnerAttribute(tokens, at)) {
      at = tokens.next(at + 2);
    } else {
      const [visibility, afterVisibility] = visibilityAt(tokens, at);
      const keyword = skipQualifiers(tokens, afterVisibility);
      const shape = extentAt(tokens, keyword, limit);
      if (shape) {
        const { kind, name, body, last } = shape;
        items.push({ tokens, kind, name, visibility, attributes, first, keyword, body, last });
      }
      at = Math.max(at, shape?.last ?? statementEnd(tokens, at, limit, true)) + 1;
    }
    first = at;
    attributes = [];
  }
  return items;
}

export function isOuterAttribute(tokens: Tokens, at: number): boolean {
  return tokens.kind(at) === Kind.Hash && tokens.kind(at + 1) === Kind.OpenBracket;
}

export function isInnerAttribute(tokens: Tokens, at: number): boolean {
  return tokens.kind(at) === Kind.Hash && tokens.kind(at + 1) === Kind.Bang && tokens.kind(at + 2) === Kind.OpenBracket;
}

const outlines = memoize<Tokens, Map<number, Item[]>>(() => new Map());

/**
 * The items directly inside a pair of delimiters, or at the top level of the file. Statements between the items are
 * skipped.
 */
export function itemsIn(tokens: Tokens, group: number): Item[] {
  return cached(outlines(tokens), group, () => scanItems(tokens, group));
}

/** The item that contains a token, looking only at the items inside the token's nearest delimiters. */
export function itemAt(tokens: Tokens, index: number): Item | undefined {
  const items = itemsIn(tokens, tokens.group(index));
  const item = items[partitionPoint(items.length, (at) => (items[at]?.last ?? 0) < index)];
  return item && item.first <= index ? item : undefined;
}

/** The innermost function that a token is part of. */
export function functionAround(tokens: Tokens, token: number): Item | undefined {
  for (let at = token; at !== FILE_GROUP; at = tokens.group(at)) {
    const item = itemAt(tokens, at);
    if (item?.kind === 'fn') return item;
  }
  return undefined;
}

/** Whether `word` stands before the item's keyword, as `async` and `unsafe` do. */
export function hasQualifier({ tokens, keyword, first }: Item, word: string): boolean {
  return tokens.some(first, keyword, (at) => tokens.is(at, word) && tokens.group(at) === tokens.group(keyword));
}
