import { cached, memoize } from '../support/collections.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP, Kind, type Tokens } from '../syntax/lex/tokens.js';
import { type Occurrence, tokensNamed } from './occurrences.js';

/** Tokens from `first` up to, but not including, `end`. */
interface Range {
  first: number;
  end: number;
}

/** The first token from `from` on, at its depth, that passes the test; else the end of the group. */
function nextWhere(tokens: Tokens, from: number, test: (at: number) => boolean): number {
  const limit = tokens.closer(tokens.group(from));
  let at = from;
  while (at < limit && !test(at)) at = tokens.next(at);
  return at;
}

/** Where the pattern of the `let` or `for` at `keyword` binds its names. The `for` of an impl or of `for<'a>` has none. */
function reachOf(tokens: Tokens, keyword: number): Range | undefined {
  const patternEnd = nextWhere(
    tokens,
    keyword + 1,
    (at) =>
      ['in', 'for'].includes(tokens.word(at)) || [Kind.Equals, Kind.Semicolon].some((kind) => kind === tokens.kind(at)),
  );
  if (tokens.is(keyword, 'for') && !tokens.is(patternEnd, 'in')) return undefined;
  const isStatement =
    tokens.is(keyword, 'let') &&
    !['if', 'while'].includes(tokens.word(keyword - 1)) &&
    tokens.kind(keyword - 1) !== Kind.Ampersand;
  const first = nextWhere(
    tokens,
    patternEnd,
    (at) => tokens.kind(at) === (isStatement ? Kind.Semicolon : Kind.OpenBrace),
  );
  return { first, end: tokens.closer(isStatement ? tokens.group(keyword) : first) };
}

/** If a token is a name that a `let`, a `for` or a function's parameter binds: where that variable is in scope. */
function scopeOfBinding(tokens: Tokens, token: number): Range | undefined {
  const isInPath = [token - 1, token + 1].some((at) => tokens.kind(at) === Kind.PathSeparator);
  if (isInPath || tokens.kind(token + 1) === Kind.OpenParen) return undefined;
  const isTyped = tokens.kind(token + 1) === Kind.Colon;
  const parameters = tokens.group(token);
  const owner = isTyped && tokens.kind(parameters) === Kind.OpenParen ? itemAt(tokens, parameters) : undefined;
  if (owner?.kind === 'fn') return { first: owner.body ?? owner.last, end: owner.last };
  for (let inner = token; inner !== FILE_GROUP && !isMacroCall(tokens, inner - 2); inner = tokens.group(inner)) {
    const group = tokens.group(inner);
    for (let at = inner - 1; at > group; at--) {
      if (tokens.group(at) !== group) at = tokens.group(at);
      else if (tokens.is(at, 'let') || tokens.is(at, 'for')) {
        // In `let Point { x: y } = ..`, `x` is a field.
        return isTyped && inner !== token ? undefined : reachOf(tokens, at);
      } else if (
        tokens.is(at, 'in') ||
        [Kind.Equals, Kind.Semicolon, Kind.Dot].some((kind) => kind === tokens.kind(at))
      )
        return undefined;
    }
    if (tokens.kind(group) === Kind.OpenBrace && tokens.kind(group - 1) !== Kind.Word) return undefined;
  }
  return undefined;
}

const bindingsIn = memoize<Source, Map<string, Map<number, Range>>>(() => new Map());

/** Whether a bare name is surely a local variable, where it is bound or where it is used. Closures and match arms are not read. */
export function isLocalVariable({ source, token }: Occurrence): boolean {
  const { tokens } = source;
  if (tokens.kind(token - 1) === Kind.PathSeparator) return false;
  const bindings = cached(bindingsIn(source), tokens.name(token), (name) => {
    const scopes = tokensNamed(source, name).map((at) => [at, scopeOfBinding(tokens, at)] as const);
    return new Map(scopes.flatMap(([at, range]) => (range ? [[at, range] as const] : [])));
  });
  return bindings.has(token) || [...bindings.values()].some(({ first, end }) => first < token && token < end);
}
