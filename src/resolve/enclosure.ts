import { memoize } from '../support/collections.js';
import { FileError } from '../support/errors.js';
import { MAX_BLOCK_DEPTH } from '../support/limits.js';
import { macroBefore, type MacroRule, rulesOf } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import { DATA_MACROS, isBranch } from './members.js';
import { scopesOf } from './module-scopes.js';
import { blockIn, type Scope } from './scope.js';

/** A macro around some code: a call, by the token of its name, or one rule of a definition. */
export type MacroFrame =
  { kind: 'call'; scope: Scope; name: number } | { kind: 'rule'; scope: Scope; definition: Item; rule: MacroRule };

/** What surrounds the tokens of one group. */
export interface Enclosure {
  scope: Scope;
  group: number;
  parent: Enclosure | undefined;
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

function enter(parent: Enclosure, group: number): Enclosure {
  const { tokens } = parent.scope.source;
  const owner = itemAt(tokens, group);
  const enclosure: Enclosure = { ...parent, group, parent, owner, spliced: undefined };
  const bodyOf = owner?.body === group ? owner.kind : undefined;
  const call = macroBefore(tokens, group);
  if (call !== undefined) {
    enclosure.macros = [...parent.macros, { kind: 'call', scope: parent.scope, name: call }];
    enclosure.isData ||= DATA_MACROS.has(tokens.name(call));
  }
  if (parent.owner?.kind === 'macro-rules' && parent.owner.body === parent.group) {
    const definition = parent.owner;
    const rule = rulesByTranscriber(definition).get(group);
    if (!rule) return { ...enclosure, isData: true };
    return {
      ...enclosure,
      scope: blockIn(parent.scope, group),
      container: definition,
      macros: [...parent.macros, { kind: 'rule', scope: parent.scope, definition, rule }],
    };
  }
  if (bodyOf === 'impl' || bodyOf === 'trait') return { ...enclosure, container: owner };
  if (bodyOf === 'macro-call') return { ...enclosure, spliced: owner?.name };
  if (bodyOf === 'repetition' || bodyOf === 'extern-block' || bodyOf === 'macro-rules')
    return { ...enclosure, spliced: parent.spliced };
  if (!owner && parent.spliced !== undefined && isBranch(tokens, group, parent.spliced))
    return { ...enclosure, spliced: parent.spliced };
  const module = owner && bodyOf === 'mod' ? scopesOf(parent.scope, owner)[0] : undefined;
  return {
    ...enclosure,
    scope: module ?? blockIn(parent.scope, group),
    container: owner ? undefined : parent.container,
  };
}

const enclosuresIn = memoize((file: Scope): Map<number, Enclosure> => {
  const top: Enclosure = {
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
export function enclosureOf(file: Scope, token: number): Enclosure {
  const { tokens, path } = file.source;
  const enclosures = enclosuresIn(file);
  const groups: number[] = [];
  for (let group = tokens.group(token); group !== FILE_GROUP; group = tokens.group(group)) {
    if (groups.push(group) > MAX_BLOCK_DEPTH)
      throw new FileError(path, `brackets nest deeper than the limit of ${MAX_BLOCK_DEPTH}`);
  }
  return groups.reduceRight(
    (parent, group) => {
      const enclosure = enclosures.get(group) ?? enter(parent, group);
      enclosures.set(group, enclosure);
      return enclosure;
    },
    enclosures.get(FILE_GROUP) as Enclosure,
  );
}

/** The scope of the whole file that holds a scope. */
export function fileOf(scope: Scope): Scope {
  return scope.group === FILE_GROUP || !scope.parent ? scope : fileOf(scope.parent);
}

export function isInMacroDefinition(enclosure: Enclosure): boolean {
  return enclosure.macros.some(({ kind }) => kind === 'rule');
}

/** Whether an item that starts after `token` holds the place, so that no macro outside it can add to its scope. */
export function isEnclosedAfter(enclosure: Enclosure | undefined, token: number): boolean {
  if (!enclosure || enclosure.group <= token) return false;
  return (
    ['impl', 'trait', 'mod', 'fn'].includes(enclosure.owner?.kind ?? '') || isEnclosedAfter(enclosure.parent, token)
  );
}
