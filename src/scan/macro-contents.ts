import { lifetimeCount } from '../resolve/definitions.js';
import { definitionsOf } from '../resolve/macros/lookup.js';
import { resolvePath } from '../resolve/names.js';
import type { EnclosingMacro, EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import type { Type } from '../syntax/signature/ast.js';
import { fragmentsOf, isMacroCall, rulesOf } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import { callsOfMacro } from '../uses/macro-calls.js';
import { type NameOccurrence, tokensNamed } from '../uses/occurrences.js';

/**
 * What a macro call or `$fragment` in a type may expand to:
 * - `nothing`: no lifetime and no `impl Trait`
 * - `unknown`: a type that we cannot see
 * - `lifetime`: a type with a lifetime
 * - `anything`: any tokens, even `impl Trait` or `self`
 */
export type MacroContents = 'nothing' | 'unknown' | 'lifetime' | 'anything';
const SEVERITY: readonly MacroContents[] = ['nothing', 'unknown', 'lifetime', 'anything'];

function worst(all: readonly MacroContents[]): MacroContents {
  return SEVERITY.findLast((contents) => all.includes(contents)) ?? 'nothing';
}

function contentsOfToken(scope: Scope, tokens: Tokens, at: number, wordsOnly: boolean): MacroContents {
  const word = tokens.word(at);
  if (!word) {
    const isLifetime =
      tokens.kind(at) === Kind.Lifetime
        ? tokens.name(at) !== "'static"
        : tokens.kind(at) === Kind.Ampersand && tokens.name(at + 1) !== "'static";
    return isLifetime && !wordsOnly ? 'lifetime' : 'nothing';
  }
  if (word === 'self' || (word === 'impl' && !wordsOnly)) return 'anything';
  const path = /^[A-Z]/.test(word) && tokens.kind(at + 1) !== Kind.PathSeparator ? pathEndingAt(tokens, at) : undefined;
  const count = path ? lifetimeCount(resolvePath(scope, path)) : 0;
  return word === 'Self' || (count !== 0 && count !== 'unknown' && tokens.name(at + 2) !== "'static")
    ? 'lifetime'
    : 'nothing';
}

function contentsOfGroup(scope: Scope, group: number, wordsOnly = false): MacroContents {
  const { tokens } = scope.source;
  const all = new Set<MacroContents>();
  for (let at = group + 1; at < tokens.closer(group); at++) all.add(contentsOfToken(scope, tokens, at, wordsOnly));
  return worst([...all]);
}

/**
 * Whether a range of tokens certainly has no lifetime, written or elided. A single capital letter is assumed to be a
 * type parameter.
 */
export function holdsNoLifetime(scope: Scope, { first, end }: { first: number; end: number }): boolean {
  const { tokens } = scope.source;
  const isUnknown = (at: number): boolean => {
    const path = /^\p{Lu}./u.test(tokens.word(at)) ? pathEndingAt(tokens, at) : undefined;
    return /^[$#!]/.test(tokens.spelling(at)) || (path !== undefined && lifetimeCount(resolvePath(scope, path)) !== 0);
  };
  return !tokens.some(first, end, (at) => isUnknown(at) || contentsOfToken(scope, tokens, at, false) !== 'nothing');
}

function contentsOfCall({ source: { tokens }, token, enclosure }: NameOccurrence, wordsOnly: boolean): MacroContents {
  const passesFragments = tokens.some(token + 2, tokens.closer(token + 2), (at) => tokens.word(at).startsWith('$'));
  return worst([
    contentsOfGroup(enclosure.scope, token + 2, wordsOnly),
    !passesFragments ? 'nothing' : wordsOnly ? 'unknown' : 'anything',
  ]);
}

const contentsOfCalls = memoize((calls: readonly NameOccurrence[]) => ({
  words: worst(calls.map((call) => contentsOfCall(call, true))),
  tokens: worst(calls.map((call) => contentsOfCall(call, false))),
}));

/**
 * Finds the enclosing macro rule that binds `$name`, and returns the fragment's specifier (such as `ty`) and the
 * macro's definition.
 */
export function fragmentNamed(
  macros: readonly EnclosingMacro[],
  name: string,
): { specifier: string; scope: Scope; definition: Item } | undefined {
  for (const frame of macros) {
    const specifier = frame.kind === 'rule' ? fragmentsOf(frame.definition.tokens, frame.rule).get(name) : undefined;
    if (frame.kind === 'rule' && specifier !== undefined) return { specifier, ...frame };
  }
  return undefined;
}

function contentsOfFragment({ macros }: EnclosingContext, name: string): MacroContents {
  const fragment = fragmentNamed(macros, name);
  if (!fragment || fragment.specifier === 'lifetime') return 'anything';
  if (['expr', 'literal', 'block'].includes(fragment.specifier)) return 'nothing';
  const { calls, mayHaveMore } = callsOfMacro(fragment.scope, fragment.definition);
  if (fragment.specifier === 'ident') return worst([contentsOfCalls(calls).words, mayHaveMore ? 'unknown' : 'nothing']);
  return mayHaveMore ? 'anything' : contentsOfCalls(calls).tokens;
}

/** What a macro call or `$fragment` in type position may expand to. Undefined for any other type. */
export function contentsOf(enclosure: EnclosingContext, node: Type): MacroContents | undefined {
  const { tokens } = enclosure.scope.source;
  if (node.kind === 'path') {
    const fragments = node.segments.filter(({ name }) => name.startsWith('$') && name !== '$crate');
    return fragments.length > 0 ? worst(fragments.map(({ name }) => contentsOfFragment(enclosure, name))) : undefined;
  }
  if (node.kind !== 'macro') return undefined;
  let name = tokens.at(node.start);
  while (tokens.kind(name + 1) !== Kind.Bang) name++;
  const bodies = definitionsOf(enclosure.scope, name).map(({ item, file }) =>
    contentsOfGroup(file, item.body ?? item.last),
  );
  return worst(['unknown', contentsOfGroup(enclosure.scope, name + 2), ...bodies]);
}

/** Whether a token is an `impl` with something after it. False for the bare keyword, as in `Token![impl]`. */
export function hasBoundsAfterImpl(tokens: Tokens, at: number): boolean {
  return tokens.is(at, 'impl') && at + 1 < tokens.closer(tokens.group(at));
}

/** Whether a token is the `impl` of an `impl Trait` type, and not of an `impl` block. */
function isImplType(tokens: Tokens, at: number): boolean {
  if (!hasBoundsAfterImpl(tokens, at)) return false;
  const item = itemAt(tokens, at);
  return item?.keyword !== at || item.body === undefined || tokens.split(at, item.body).length > 1;
}

/**
 * Whether the macro or `$fragment` named at `token` may expand to an `impl Trait` type, judging by the definitions and
 * calls that we can see.
 */
export function mayExpandToSite({ scope, macros }: EnclosingContext, token: number): boolean {
  const hasImpl = (tokens: Tokens, from: number, to: number): boolean =>
    tokens.some(from, to, (at) => isImplType(tokens, at));
  const name = scope.source.tokens.name(token);
  if (!name.startsWith('$'))
    return definitionsOf(scope, token).some(({ item }) =>
      rulesOf(item).some(({ transcriber }) => hasImpl(item.tokens, transcriber, item.tokens.closer(transcriber))),
    );
  const fragment = fragmentNamed(macros, name);
  if (fragment?.specifier !== 'ty') return false;
  // Look only at the calls in this file. Finding all calls would mean reading the whole crate for every `-> $t`.
  const { source } = scope;
  const calls = tokensNamed(source, fragment.definition.name).filter((at) => isMacroCall(source.tokens, at));
  return calls.some((call) => hasImpl(source.tokens, call, source.tokens.closer(call + 2)));
}
