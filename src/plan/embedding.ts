import { lifetimeCount } from '../resolve/definitions.js';
import { callersOf, definitionsOf, treatmentOf } from '../resolve/macros.js';
import { resolvePath } from '../resolve/names.js';
import type { MacroFrame, Place } from '../resolve/place.js';
import type { Occurrence } from '../resolve/references.js';
import type { Scope } from '../resolve/scope.js';
import type { Type } from '../syntax/ast.js';
import { isTraitImpl } from '../syntax/header.js';
import { pathEndingAt } from '../syntax/imports.js';
import { fragmentsOf } from '../syntax/macro-rules.js';
import type { Item } from '../syntax/outline.js';
import { Kind, type Tokens } from '../syntax/tokens.js';
import { memoize } from '../workspace/collections.js';

/** What the macros around a function do to it. */
export type Embedding =
  | { kind: 'plain' | 'data' | 'in-trait' }
  /** `isEnclosed` if all of its scope is in sight even so. */
  | { kind: 'unknown'; reason: string; isEnclosed: boolean };

export function isTraitContainer(container: Item | undefined): boolean {
  return container?.kind === 'trait' || (container?.kind === 'impl' && isTraitImpl(container));
}

/** Whether an item that starts after `token` holds the place, so that no macro outside it can add to its scope. */
function isEnclosedAfter(place: Place | undefined, token: number): boolean {
  if (!place || place.group <= token) return false;
  return ['impl', 'trait', 'mod', 'fn'].includes(place.owner?.kind ?? '') || isEnclosedAfter(place.parent, token);
}

/** A function at the top of a macro's body takes its scope from wherever the macro is called. */
function embeddingByCallers(scope: Scope, definition: Item, visited: readonly Item[]): Embedding {
  const { calls, isOpen } = callersOf(scope, definition);
  const kinds = new Set(
    calls.flatMap(({ place }) => {
      if (place.container && [definition, ...visited].includes(place.container)) return [];
      const { kind } = embeddingOf(place, [definition, ...visited]);
      return kind === 'plain' && place.container?.kind === 'impl' ? 'unknown' : kind;
    }),
  );
  const [only] = kinds;
  if (!isOpen && kinds.size === 1 && only && only !== 'unknown') return { kind: only };
  return {
    kind: 'unknown',
    isEnclosed: false,
    reason: `its generic parameters depend on where \`${definition.name}!\` is called`,
  };
}

export function embeddingOf(place: Place, visited: readonly Item[] = []): Embedding {
  if (place.isData) return { kind: 'data' };
  const calls = place.macros
    .filter((frame) => frame.kind === 'call')
    .map((frame) => ({ ...frame, treatment: treatmentOf(frame.scope, frame.name) }));
  if (calls.some(({ treatment }) => treatment === 'data')) return { kind: 'data' };
  const unknown = calls.findLast(({ treatment }) => treatment === 'unknown');
  if (unknown) {
    const reason = `it is input to \`${unknown.scope.source.tokens.name(unknown.name)}!\`, which may change it or its scope`;
    return { kind: 'unknown', reason, isEnclosed: isEnclosedAfter(place, unknown.name) };
  }
  if (place.container?.kind === 'macro-rules') return embeddingByCallers(place.scope, place.container, visited);
  return { kind: isTraitContainer(place.container) ? 'in-trait' : 'plain' };
}

/** What a macro or a `$fragment` in a type may stand for: nothing that matters, an unknown type, or worse. */
export type Contents = 'nothing' | 'unknown' | 'lifetime' | 'anything';
const SEVERITY: readonly Contents[] = ['nothing', 'unknown', 'lifetime', 'anything'];

function worst(all: readonly Contents[]): Contents {
  return SEVERITY.findLast((contents) => all.includes(contents)) ?? 'nothing';
}

function contentsOfToken(scope: Scope, tokens: Tokens, at: number, wordsOnly: boolean): Contents {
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

function contentsOfGroup(scope: Scope, group: number, wordsOnly = false): Contents {
  const { tokens } = scope.source;
  const all = new Set<Contents>();
  for (let at = group + 1; at < tokens.closer(group); at++) all.add(contentsOfToken(scope, tokens, at, wordsOnly));
  return worst([...all]);
}

function contentsOfCall({ source: { tokens }, token, place }: Occurrence, wordsOnly: boolean): Contents {
  const passesFragments = tokens.some(token + 2, tokens.closer(token + 2), (at) => tokens.word(at).startsWith('$'));
  return worst([
    contentsOfGroup(place.scope, token + 2, wordsOnly),
    !passesFragments ? 'nothing' : wordsOnly ? 'unknown' : 'anything',
  ]);
}

const contentsOfCalls = memoize((calls: readonly Occurrence[]) => ({
  words: worst(calls.map((call) => contentsOfCall(call, true))),
  tokens: worst(calls.map((call) => contentsOfCall(call, false))),
}));

/** The fragment specifier of a `$name`, with the definition whose rule binds it. */
export function fragmentNamed(
  macros: readonly MacroFrame[],
  name: string,
): { specifier: string; scope: Scope; definition: Item } | undefined {
  for (const frame of macros) {
    const specifier = frame.kind === 'rule' ? fragmentsOf(frame.definition.tokens, frame.rule).get(name) : undefined;
    if (frame.kind === 'rule' && specifier !== undefined) return { specifier, ...frame };
  }
  return undefined;
}

function contentsOfFragment({ macros }: Place, name: string): Contents {
  const fragment = fragmentNamed(macros, name);
  if (!fragment || fragment.specifier === 'lifetime') return 'anything';
  if (['expr', 'literal', 'block'].includes(fragment.specifier)) return 'nothing';
  const { calls, isOpen } = callersOf(fragment.scope, fragment.definition);
  if (fragment.specifier === 'ident') return worst([contentsOfCalls(calls).words, isOpen ? 'unknown' : 'nothing']);
  return isOpen ? 'anything' : contentsOfCalls(calls).tokens;
}

/** Undefined for a type that is neither a macro nor a fragment. */
export function contentsOf(place: Place, node: Type): Contents | undefined {
  const { tokens } = place.scope.source;
  if (node.kind === 'path') {
    const fragments = node.segments.filter(({ name }) => name.startsWith('$') && name !== '$crate');
    return fragments.length > 0 ? worst(fragments.map(({ name }) => contentsOfFragment(place, name))) : undefined;
  }
  if (node.kind !== 'macro') return undefined;
  let name = tokens.at(node.start);
  while (tokens.kind(name + 1) !== Kind.Bang) name++;
  const bodies = definitionsOf(place.scope, name).map(({ item, file }) =>
    contentsOfGroup(file, item.body ?? item.last),
  );
  return worst(['unknown', contentsOfGroup(place.scope, name + 2), ...bodies]);
}
