import { memoize } from '../support/collections.js';
import { FileError } from '../support/errors.js';
import { MAX_BLOCK_DEPTH } from '../support/limits.js';
import { macroBefore, type MacroRule, rulesOf } from '../syntax/macro-rules.js';
import { type Item, itemAt } from '../syntax/outline.js';
import { FILE_GROUP } from '../syntax/tokens.js';
import { DATA_MACROS, isBranch } from './members.js';
import { scopesOf } from './module-scopes.js';
import { blockIn, type Scope } from './scope.js';

/** A macro around some code: a call, by the token of its name, or one rule of a definition. */
export type MacroFrame =
  { kind: 'call'; scope: Scope; name: number } | { kind: 'rule'; scope: Scope; definition: Item; rule: MacroRule };

/** What surrounds the tokens of one group. */
export interface Place {
  scope: Scope;
  group: number;
  parent: Place | undefined;
  /** The item that the group is a part of. */
  owner: Item | undefined;
  /** What a function here is an item of: an impl, a trait, or a macro definition, where the caller decides. */
  container: Item | undefined;
  /** Outermost first. */
  macros: readonly MacroFrame[];
  /** In a matcher, or in a macro that takes tokens as data. */
  isData: boolean;
  /** The macro call whose items belong to the scope outside it, if the group is one's. */
  spliced: string | undefined;
}

const rulesByTranscriber = memoize(
  (definition: Item) => new Map(rulesOf(definition).map((rule) => [rule.transcriber, rule])),
);

function enter(parent: Place, group: number): Place {
  const { tokens } = parent.scope.source;
  const owner = itemAt(tokens, group);
  const place: Place = { ...parent, group, parent, owner, spliced: undefined };
  const bodyOf = owner?.body === group ? owner.kind : undefined;
  const call = macroBefore(tokens, group);
  if (call !== undefined) {
    place.macros = [...parent.macros, { kind: 'call', scope: parent.scope, name: call }];
    place.isData ||= DATA_MACROS.has(tokens.name(call));
  }
  if (parent.owner?.kind === 'macro-rules' && parent.owner.body === parent.group) {
    const definition = parent.owner;
    const rule = rulesByTranscriber(definition).get(group);
    if (!rule) return { ...place, isData: true };
    return {
      ...place,
      scope: blockIn(parent.scope, group),
      container: definition,
      macros: [...parent.macros, { kind: 'rule', scope: parent.scope, definition, rule }],
    };
  }
  if (bodyOf === 'impl' || bodyOf === 'trait') return { ...place, container: owner };
  if (bodyOf === 'macro-call') return { ...place, spliced: owner?.name };
  if (bodyOf === 'repetition' || bodyOf === 'extern-block' || bodyOf === 'macro-rules')
    return { ...place, spliced: parent.spliced };
  if (!owner && parent.spliced !== undefined && isBranch(tokens, group, parent.spliced))
    return { ...place, spliced: parent.spliced };
  const module = owner && bodyOf === 'mod' ? scopesOf(parent.scope, owner)[0] : undefined;
  return { ...place, scope: module ?? blockIn(parent.scope, group), container: owner ? undefined : parent.container };
}

const placesIn = memoize((file: Scope): Map<number, Place> => {
  const top: Place = {
    scope: file,
    group: FILE_GROUP,
    parent: undefined,
    owner: undefined,
    container: undefined,
    macros: [],
    isData: false,
    spliced: undefined,
  };
  return new Map([[FILE_GROUP, top]]);
});

/** The place of a token, given the scope of its whole file. */
export function placeOf(file: Scope, token: number): Place {
  const { tokens, path } = file.source;
  const places = placesIn(file);
  const groups: number[] = [];
  for (let group = tokens.group(token); group !== FILE_GROUP; group = tokens.group(group)) {
    if (groups.push(group) > MAX_BLOCK_DEPTH)
      throw new FileError(path, `brackets nest deeper than the limit of ${MAX_BLOCK_DEPTH}`);
  }
  return groups.reduceRight(
    (parent, group) => {
      const place = places.get(group) ?? enter(parent, group);
      places.set(group, place);
      return place;
    },
    places.get(FILE_GROUP) as Place,
  );
}

/** The scope of the whole file that holds a scope. */
export function fileOf(scope: Scope): Scope {
  return scope.group === FILE_GROUP || !scope.parent ? scope : fileOf(scope.parent);
}

export function isInMacroDefinition(place: Place): boolean {
  return place.macros.some(({ kind }) => kind === 'rule');
}

/** Whether an item that starts after `token` holds the place, so that no macro outside it can add to its scope. */
export function isEnclosedAfter(place: Place | undefined, token: number): boolean {
  if (!place || place.group <= token) return false;
  return ['impl', 'trait', 'mod', 'fn'].includes(place.owner?.kind ?? '') || isEnclosedAfter(place.parent, token);
}
