// Recognises local variables, so that `let iter = ..; f(iter)` does not count as a use of a function called `iter`.
import { cached, memoize, partitionPoint } from '../support/collections.js';
import { macroBefore } from '../syntax/items/macro-rules.js';
import { isFollowedBy, isPrecededBy, wordBefore } from '../syntax/items/neighbours.js';
import { itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP, Kind, type Tokens } from '../syntax/lex/tokens.js';
import { type NameOccurrence, tokensNamed } from './occurrences.js';

/** Tokens from `first` up to, but not including, `end`. */
interface TokenRange {
  first: number;
  end: number;
}

/** The first token at or after `from`, at the same depth, that passes the test. If none does, the closing bracket. */
function nextWhere(tokens: Tokens, from: number, test: (at: number) => boolean): number {
  const limit = tokens.closer(tokens.group(from));
  let at = from;
  while (at < limit && !test(at)) at = tokens.next(at);
  return at;
}

/**
 * The tokens over which the variables of the `let` or `for` at `keyword` are in scope. Undefined for the `for` of
 * `impl Trait for T` and of `for<'a>`.
 */
function scopeOfPattern(tokens: Tokens, keyword: number): TokenRange | undefined {
  const patternEnd = nextWhere(
    tokens,
    tokens.next(keyword),
    (at) =>
      ['in', 'for'].includes(tokens.word(at)) || [Kind.Equals, Kind.Semicolon].some((kind) => kind === tokens.kind(at)),
  );
  if (tokens.is(keyword, 'for') && !tokens.is(patternEnd, 'in')) return undefined;
  const isStatement =
    tokens.is(keyword, 'let') &&
    !['if', 'while'].includes(wordBefore(tokens, keyword)) &&
    !isPrecededBy(tokens, keyword, Kind.Ampersand);
  const first = nextWhere(
    tokens,
    patternEnd,
    (at) => tokens.kind(at) === (isStatement ? Kind.Semicolon : Kind.OpenBrace),
  );
  return { first, end: tokens.closer(isStatement ? tokens.group(keyword) : first) };
}

/** If a token declares a variable in a `let`, a `for` or a function's parameters, returns the variable's scope. */
function scopeOfBinding(tokens: Tokens, token: number): TokenRange | undefined {
  if (
    isPrecededBy(tokens, token, Kind.PathSeparator) ||
    isFollowedBy(tokens, token, Kind.PathSeparator, Kind.OpenParen)
  )
    return undefined;
  const isTyped = isFollowedBy(tokens, token, Kind.Colon);
  const parameters = tokens.group(token);
  const owner = isTyped && tokens.kind(parameters) === Kind.OpenParen ? itemAt(tokens, parameters) : undefined;
  if (owner?.kind === 'fn') return { first: owner.body ?? owner.last, end: owner.last };
  for (
    let inner = token;
    inner !== FILE_GROUP && macroBefore(tokens, inner) === undefined;
    inner = tokens.group(inner)
  ) {
    const group = tokens.group(inner);
    for (let at = inner - 1; at > group; at--) {
      if (tokens.group(at) !== group) at = tokens.group(at);
      else if (tokens.is(at, 'let') || tokens.is(at, 'for')) {
        // In `let Point { x: y } = ..`, `x` is a field.
        return isTyped && inner !== token ? undefined : scopeOfPattern(tokens, at);
      } else if (
        tokens.is(at, 'in') ||
        [Kind.Equals, Kind.Semicolon, Kind.Dot].some((kind) => kind === tokens.kind(at))
      )
        return undefined;
    }
    if (tokens.kind(group) === Kind.OpenBrace && !isPrecededBy(tokens, group, Kind.Word)) return undefined;
  }
  return undefined;
}

/** The tokens of a file that spell `name` and declare a local variable, or are in the scope of one. */
function variableTokens(source: Source, name: string): Set<number> {
  const occurrences = tokensNamed(source, name);
  const variables = new Set<number>();
  for (const binding of occurrences) {
    const scope = scopeOfBinding(source.tokens, binding);
    if (!scope) continue;
    variables.add(binding);
    const countBefore = (limit: number): number =>
      partitionPoint(occurrences.length, (index) => (occurrences[index] ?? 0) < limit);
    for (const token of occurrences.slice(countBefore(scope.first), countBefore(scope.end))) variables.add(token);
  }
  return variables;
}

const variablesIn = memoize<Source, Map<string, Set<number>>>(() => new Map());

/** Whether a name is certainly a local variable. Variables that closures and match arms bind are not recognised. */
export function isLocalVariable({ source, token }: NameOccurrence): boolean {
  const { tokens } = source;
  if (isPrecededBy(tokens, token, Kind.PathSeparator)) return false;
  return cached(variablesIn(source), tokens.name(token), (name) => variableTokens(source, name)).has(token);
}
