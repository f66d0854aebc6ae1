// Finds the conditionally compiled code in a file, from the file's tokens alone.
import { macroBefore, rulesOf } from '../items/macro-rules.js';
import { isInnerAttribute, isOuterAttribute, type Item, itemAt } from '../items/outline.js';
import { literalAt } from '../lex/strings.js';
import { FILE_GROUP, Kind, type Span, type Tokens } from '../lex/tokens.js';
import { allOf, ALWAYS, anyOf, type Cfg, cfgAt, isSet, not } from './predicate.js';

/** A span of code that is compiled only if `cfg` holds. `cfg` does not include the conditions of the enclosing code. */
export interface CfgGate {
  span: Span;
  /** Where the condition is written: the attribute, or the `else` of a `cfg_if!`. */
  marker: Span;
  cfg: Cfg;
}

/** An attribute, with the combined condition (`guard`) of any `cfg_attr`s around it. */
export interface ConditionalAttribute {
  name: string;
  /** The token index of the attribute's name. */
  at: number;
  guard: Cfg;
}

/**
 * Attributes that mean the same on every edition. If one is in a `cfg_attr`, it does not matter whether any build
 * enabled it.
 */
const INERT_ATTRIBUTES = new Set(
  `allow warn expect doc inline cold must_use deprecated track_caller ignore should_panic coverage rustfmt rustfmt_skip
  clippy feature path cfg test`.split(/\s+/),
);
const BLOCK_KEYWORDS = new Set(['if', 'match', 'for', 'while', 'loop', 'unsafe']);
const MAX_CFG_ATTR_DEPTH = 8;

function guardedAt(tokens: Tokens, at: number, guard = ALWAYS, depth = 0): ConditionalAttribute[] {
  const name = tokens.word(at);
  if (name !== 'cfg_attr' || !tokens.isOpener(at + 1) || depth > MAX_CFG_ATTR_DEPTH) return [{ name, at, guard }];
  const cfg = cfgAt(tokens, at + 2);
  const attributes = tokens.split(at + 2, tokens.closer(at + 1)).slice(1);
  return cfg ? attributes.flatMap(({ first }) => guardedAt(tokens, first, allOf([guard, cfg]), depth + 1)) : [];
}

/** The condition that a `#[cfg]` or `#[test]` attribute puts on its item. Empty for any other attribute. */
function requirementOf(tokens: Tokens, { name, at, guard }: ConditionalAttribute): Cfg[] {
  const cfg = name === 'cfg' ? cfgAt(tokens, at + 2) : name === 'test' ? isSet('test') : undefined;
  return cfg ? [guard === ALWAYS ? cfg : anyOf([not(guard), cfg])] : [];
}

function afterAttributes(tokens: Tokens, hash: number): number {
  let at = hash;
  while (isOuterAttribute(tokens, at)) at = tokens.next(at + 1);
  return at;
}

/** The last token of the item, statement, field, arm or argument that an outer attribute is on. */
function lastTokenUnder(tokens: Tokens, hash: number): number {
  const item = itemAt(tokens, hash);
  if (item && hash < item.keyword) return item.last;
  const first = afterAttributes(tokens, hash);
  const limit = tokens.closer(tokens.group(hash));
  const isLet = tokens.is(first, 'let');
  const isBlockLike = tokens.kind(first) === Kind.OpenBrace || BLOCK_KEYWORDS.has(tokens.word(first));
  for (let at = first; at < limit;) {
    const kind = tokens.kind(at);
    if (kind === Kind.Semicolon || (kind === Kind.Comma && !isLet)) return at;
    const mayEndHere = kind === Kind.OpenBrace && (isBlockLike || tokens.kind(at - 1) === Kind.FatArrow);
    if (mayEndHere && !isLet && !continuesAfterBlock(tokens, tokens.next(at))) return tokens.closer(at);
    // Tell generics from a comparison by spacing: `Vec<T>` has no space before the `<`, and `a < b` has.
    at = tokens.start(at) === tokens.end(at - 1) ? tokens.nextOutsideAngles(at) : tokens.next(at);
  }
  return limit - 1;
}

/**
 * Whether a token after a `}` continues the statement: `else`, `in`, or the `=` of `if let Point { x, .. } = point`.
 */
function continuesAfterBlock(tokens: Tokens, at: number): boolean {
  return tokens.is(at, 'else') || tokens.is(at, 'in') || tokens.kind(at) === Kind.Equals;
}

/** The code that an inner attribute applies to: the enclosing braces, or the whole file. */
function spanUnderInner(tokens: Tokens, hash: number): Span {
  const group = tokens.group(hash);
  return group === FILE_GROUP ? { start: 0, end: tokens.text.length } : tokens.span(group, tokens.closer(group));
}

function gatesOfAttribute(tokens: Tokens, hash: number): CfgGate[] {
  const isInner = isInnerAttribute(tokens, hash);
  if (!isInner && !isOuterAttribute(tokens, hash)) return [];
  if (!isInner && tokens.is(hash - 1, 'if')) return tokens.is(hash - 2, 'else') ? [] : gatesOfCfgIf(tokens, hash - 1);
  const bracket = hash + (isInner ? 2 : 1);
  const marker = tokens.span(hash, tokens.closer(bracket));
  return guardedAt(tokens, bracket + 1).flatMap((attribute): CfgGate[] => {
    const { name, at, guard } = attribute;
    if (guard !== ALWAYS && !INERT_ATTRIBUTES.has(name)) {
      const last = tokens.isOpener(at + 1) ? tokens.closer(at + 1) : at;
      return [{ span: tokens.span(at, last), marker, cfg: guard }];
    }
    return requirementOf(tokens, attribute).map((cfg) => ({
      span: isInner ? spanUnderInner(tokens, hash) : tokens.span(hash, lastTokenUnder(tokens, hash)),
      marker,
      cfg,
    }));
  });
}

/**
 * Makes branches exclusive, as in an `if`/`else` chain: each branch also requires that no earlier branch's condition
 * holds.
 */
function firstThatHolds(branches: readonly CfgGate[]): CfgGate[] {
  return branches.map((branch, index) => ({
    ...branch,
    cfg: allOf([...branches.slice(0, index).map(({ cfg }) => not(cfg)), branch.cfg]),
  }));
}

/** The gates of a `cfg_if!` chain: `if #[cfg(unix)] { .. } else if #[cfg(windows)] { .. } else { .. }`. */
function gatesOfCfgIf(tokens: Tokens, firstIf: number): CfgGate[] {
  const branches: CfgGate[] = [];
  for (let at = firstIf; ;) {
    if (tokens.kind(at) === Kind.OpenBrace) {
      branches.push({ span: tokens.span(at - 1, tokens.closer(at)), marker: tokens.span(at - 1), cfg: ALWAYS });
      break;
    }
    const bracket = at + 2;
    const cfg = tokens.is(at, 'if') && tokens.is(bracket + 1, 'cfg') ? cfgAt(tokens, bracket + 3) : undefined;
    const body = tokens.next(bracket);
    if (!cfg || !tokens.isOpener(body)) break;
    branches.push({ span: tokens.span(at, tokens.closer(body)), marker: tokens.span(at + 1, body - 1), cfg });
    if (!tokens.is(tokens.next(body), 'else')) break;
    at = tokens.next(body) + 1;
  }
  return firstThatHolds(branches);
}

/** The gates of the arms of `cfg_select! { unix => { .. } _ => { .. } }`. */
function gatesOfCfgSelect(tokens: Tokens, name: number): CfgGate[] {
  const body = name + 2;
  if (macroBefore(tokens, body) !== name) return [];
  const branches: CfgGate[] = [];
  const limit = tokens.closer(body);
  for (let first = body + 1, at = first; at < limit; at = tokens.next(at)) {
    if (tokens.kind(at) !== Kind.FatArrow) continue;
    const cfg = tokens.is(first, '_') ? ALWAYS : cfgAt(tokens, first);
    if (!cfg) break;
    const marker = tokens.span(first, at - 1);
    const isBlock = tokens.kind(++at) === Kind.OpenBrace;
    while (!isBlock && tokens.next(at) < limit && tokens.kind(tokens.next(at)) !== Kind.Comma) at = tokens.next(at);
    const end = tokens.next(at);
    branches.push({ span: tokens.span(first, end - 1), marker, cfg });
    first = tokens.kind(end) === Kind.Comma ? end + 1 : end;
  }
  return firstThatHolds(branches);
}

/**
 * All conditionally compiled code in a file, from attributes, `cfg_if!` and `cfg_select!`. `#[test]` counts as
 * `#[cfg(test)]`.
 */
export function gatesIn(tokens: Tokens): CfgGate[] {
  const gates = tokens.occurrences('cfg_select').flatMap((name) => gatesOfCfgSelect(tokens, name));
  for (let hash = tokens.indexOf(Kind.Hash, 0); hash >= 0; hash = tokens.indexOf(Kind.Hash, hash + 1))
    gates.push(...gatesOfAttribute(tokens, hash));
  return gates;
}

/** Each `#![feature(..)]` of a crate's root, with the condition under which it applies. */
export function unstableFeatureGates(tokens: Tokens): CfgGate[] {
  const gates: CfgGate[] = [];
  for (let hash = 0; isInnerAttribute(tokens, hash); hash = tokens.next(hash + 2)) {
    const span = tokens.span(hash, tokens.closer(hash + 2));
    for (const { name, guard } of guardedAt(tokens, hash + 3))
      if (name === 'feature') gates.push({ span, marker: span, cfg: guard });
  }
  return gates;
}

/**
 * The files that attributes like `#[cfg_attr(unix, path = "unix.rs")]` name for a module. rustc uses the first whose
 * `cfg` holds.
 */
export function conditionalPathsOf({ tokens, attributes }: Item): { path: string; cfg: Cfg }[] {
  return attributes
    .flatMap((bracket) => guardedAt(tokens, bracket + 1))
    .flatMap(({ name, at, guard }) => {
      const path = name === 'path' ? literalAt(tokens, at + 2) : undefined;
      return path === undefined ? [] : [{ path, cfg: guard }];
    });
}

/**
 * The condition that a macro puts on the code that it is given, if it is a macro like this one:
 *
 *     macro_rules! cfg_net { ($($item:item)*) => { $( #[cfg(feature = "net")] $item )* } }
 */
export function conditionOfWrapper(definition: Item): Cfg | undefined {
  const { tokens } = definition;
  const [rule, other] = rulesOf(definition);
  if (!rule || other) return undefined;
  const conditions: Cfg[] = [];
  const repetition = rule.transcriber + 2;
  const isRepeated = tokens.kind(repetition - 1) === Kind.Dollar && tokens.isOpener(repetition);
  const group = isRepeated ? repetition : rule.transcriber;
  for (let at = group + 1; at < tokens.closer(group); at++) {
    const required: Cfg[] = [];
    for (; isOuterAttribute(tokens, at); at = tokens.next(at + 1))
      required.push(...guardedAt(tokens, at + 2).flatMap((attribute) => requirementOf(tokens, attribute)));
    if (required.length === 0 || !tokens.word(at).startsWith('$')) return undefined;
    conditions.push(allOf(required));
  }
  return conditions.length > 0 ? anyOf(conditions) : undefined;
}
