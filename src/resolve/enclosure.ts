import { memoize } from '../support/collections.js';
import { FileError } from '../support/errors.js';
import { MAX_BLOCK_DEPTH } from '../support/limits.js';
import { macroBefore, type MacroRule, rulesOf } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import { DATA_MACROS, isBranch } from './members.js';
import { scopesOf } from './module-scopes.js';
import { blockIn, type Scope } from './scope.js';

/**
 * A macro that encloses some code: either a call (`name` is the token of the macro's name), or a rule of a definition.
 */
export type EnclosingMacro =
  { kind: 'call'; scope: Scope; name: number } | { kind: 'rule'; scope: Scope; definition: Item; rule: MacroRule };

/** The context of the tokens in one pair of brackets: their scope, and the items and macros around them. */
export interface EnclosingContext {
  scope: Scope;
  /** The token of the opening bracket, or `FILE_GROUP` at the top level of a file. */
  group: number;
  parent: EnclosingContext | undefined;
  /** The item that these brackets belong to, such as the function whose body or parameter list they are. */
  owner: Item | undefined;
  /**
   * The impl or trait that a function declared here belongs to. In the body of a `macro_rules!` this is the macro's
   * definition instead, because the real impl or trait depends on where the macro is called.
   */
  container: Item | undefined;
  /** Outermost first. */
  macros: readonly EnclosingMacro[];
  /**
   * True for tokens that are not compiled as code: in a macro's matcher, or in the input of a macro such as `quote!`.
   */
  isData: boolean;
  /**
   * If these brackets hold the input of a macro call in item position, as in `cfg_if! { .. }`, the macro's name. Items
   * in that input belong to the scope around the call.
   */
  spliced: string | undefined;
}

const rulesByTranscriber = memoize(
  (definition: Item) => new Map(rulesOf(definition).map((rule) => [rule.transcriber, rule])),
);

function enter(parent: EnclosingContext, group: number): EnclosingContext {
  const { tokens } = parent.scope.source;
  const owner = itemAt(tokens, group);
  const enclosure: EnclosingContext = { ...parent, group, parent, owner, spliced: undefined };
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

const enclosuresIn = memoize((file: Scope): Map<number, EnclosingContext> => {
  const top: EnclosingContext = {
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

/** The context of a token. `file` is the scope of its whole file. */
export function enclosureOf(file: Scope, token: number): EnclosingContext {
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
    enclosures.get(FILE_GROUP) as EnclosingContext,
  );
}

/** The scope of the whole file that holds a scope. */
export function fileOf(scope: Scope): Scope {
  return scope.group === FILE_GROUP || !scope.parent ? scope : fileOf(scope.parent);
}

export function isInMacroDefinition(enclosure: EnclosingContext): boolean {
  return enclosure.macros.some(({ kind }) => kind === 'rule');
}

/**
 * Whether the code is inside an impl, trait, module or function that starts after `token`. If `token` names a macro, as
 * in `m! { impl S { fn f() {} } }`, the macro receives the whole `impl`, so we can rely on `f` staying in it.
 */
export function isEnclosedAfter(enclosure: EnclosingContext | undefined, token: number): boolean {
  if (!enclosure || enclosure.group <= token) return false;
  return (
    ['impl', 'trait', 'mod', 'fn'].includes(enclosure.owner?.kind ?? '') || isEnclosedAfter(enclosure.parent, token)
  );
}
