import { definitionsOf, isExpressionMacro } from '../resolve/macros/lookup.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { type Definition, resolvePath } from '../resolve/names.js';
import { fileOf, type Enclosure, enclosureOf } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { headerOf } from '../syntax/signature/header.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './callee.js';
import { followsDot } from './forms.js';
import { macroCallReceiving } from './macro-calls.js';
import { methodsNamed, type Occurrence, occurrencesIn } from './occurrences.js';

/** Words of the language and of the standard library that make or stand for a raw pointer or handle. */
const UNCHECKED =
  /^(unsafe|NonNull|AtomicPtr|UnsafeCell|addr_of(_mut)?|(as|into)_(mut_|non_null_)?(ptr|raw)(_\w+)?|expose_provenance|Raw(Fd|Handle|Socket))$/;

/** Traits whose methods hand back nothing that could hold a pointer. */
const KEEPS_NO_BORROW = new Set('Debug Display Error Hash PartialEq Eq PartialOrd Ord Serialize'.split(' '));

interface Code {
  item: Item;
  enclosure: Enclosure;
}

function isUnchecked({ tokens, first, last }: Item): boolean {
  const isPointer = (at: number): boolean =>
    (tokens.kind(at) === Kind.Star || tokens.is(at, 'raw')) && (tokens.is(at + 1, 'const') || tokens.is(at + 1, 'mut'));
  const isFromPtrModule = (at: number): boolean => tokens.is(at, 'ptr') && /^from_(ref|mut)$/.test(tokens.word(at + 2));
  return tokens.some(first, last, (at) => UNCHECKED.test(tokens.word(at)) || isPointer(at) || isFromPtrModule(at));
}

function codeAt(scope: Scope, item: Item): Code {
  return { item, enclosure: enclosureOf(fileOf(scope), item.keyword) };
}

/** The impls of traits for a type or an alias of it. Other crates' code can call them, so no name in ours leads there. */
function traitImplsOf(type: Item, crate: Crate): Code[] {
  return occurrencesIn(moduleTreeOf(crate).files, type.name).flatMap(({ source: { tokens }, token, enclosure }) => {
    const item = itemAt(tokens, token);
    if (item?.kind === 'alias' && !enclosure.container && item.name !== type.name && type.kind === 'adt')
      return traitImplsOf(item, crate);
    const trait = item?.kind === 'impl' ? headerOf(item)?.trait?.segments.at(-1)?.name : undefined;
    return item && trait !== undefined && !KEEPS_NO_BORROW.has(trait) ? [{ item, enclosure }] : [];
  });
}

/** What may declare a name that leads to no item: an enum with such a variant, or a macro that spells it out or is handed it. */
function makersOf(crate: Crate, name: string): Code[] {
  return occurrencesIn(moduleTreeOf(crate).files, name).flatMap((mention) => {
    const { enclosure, source, token } = mention;
    if (enclosure.owner?.kind === 'adt' && enclosure.parent)
      return [{ item: enclosure.owner, enclosure: enclosure.parent }];
    const call = macroCallReceiving(mention);
    if (call) return definitionsOf(call.scope, call.name).map((macro) => codeAt(macro.file, macro.item));
    const isDeclared = /^(fn|struct|enum|union|type)$/.test(source.tokens.word(token - 1));
    return enclosure.macros.flatMap((frame) =>
      isDeclared && frame.kind === 'rule' ? [codeAt(frame.scope, frame.definition)] : [],
    );
  });
}

/** Whether an occurrence declares a field that can hold a function: a pointer, a trait object, or a type parameter. */
function declaresCallable({ source: { tokens }, token, enclosure }: Occurrence): boolean {
  if (enclosure.owner?.kind !== 'adt' || tokens.kind(token + 1) !== Kind.Colon) return false;
  const [field] = tokens.split(token, tokens.closer(enclosure.group));
  return tokens.some(token + 2, field?.end ?? token, (at) =>
    /^(fn|dyn|\p{Lu}|\p{L}*(Fn|Callback|Handler))$/u.test(tokens.word(at)),
  );
}

/** For a field that can hold a function, those that name it. Any of them may have put a closure there. */
function fillersOf(crate: Crate, field: string): Code[] {
  const mentions = occurrencesIn(moduleTreeOf(crate).files, field);
  return (mentions.some(declaresCallable) ? mentions : []).flatMap(({ enclosure }) => {
    let around: Enclosure | undefined = enclosure;
    while (around && around.owner?.kind !== 'fn') around = around.parent;
    return around?.owner && around.parent ? [{ item: around.owner, enclosure: around.parent }] : [];
  });
}

function itemsAt(scope: Scope, token: number): Definition[] {
  const path = pathEndingAt(scope.source.tokens, token);
  return path ? [...resolvePath(scope, path), ...resolvePath(scope, path, 'value')] : [];
}

/** The functions, types and macros that an item names, as far as they are in the workspace. A method is found by its name. */
function namedBy({ item, enclosure }: Code, crates: Set<Crate>, isOurs: (crate: Crate) => boolean): Code[] {
  const { tokens, keyword, last } = item;
  const file = fileOf(enclosure.scope);
  const found: Code[] = [];
  const from =
    enclosure.container?.kind === 'impl' ? [[enclosure.container.keyword, enclosure.container.body ?? 0]] : [];
  for (const [first = 0, end = 0] of [[keyword + 2, last], ...from]) {
    for (let at = first; at < end; at++) {
      if (!tokens.word(at)) continue;
      const { scope } = enclosureOf(file, at);
      if (isMacroCall(tokens, at) && !isExpressionMacro(tokens.name(at)))
        found.push(...definitionsOf(scope, at).map((macro) => codeAt(macro.file, macro.item)));
      const definitions = followsDot(tokens, at) ? [] : itemsAt(scope, at);
      const inCrates = (find: (crate: Crate, name: string) => Code[]): Code[] =>
        [...crates].flatMap((crate) => find(crate, tokens.name(at)));
      for (const definition of definitions) {
        // An import can hide the name of a pointer's type or function.
        found.push(
          ...definition.via
            .filter(
              ({ import: { path, name } }) =>
                name !== '*' && path.names.some((part) => part === 'ptr' || UNCHECKED.test(part)),
            )
            .map((one) => codeAt(one.scope, one.import.item)),
        );
        if (definition.kind !== 'item' || definition.item.kind === 'trait' || !isOurs(definition.scope.crate)) continue;
        crates.add(definition.scope.crate);
        found.push(codeAt(definition.scope, definition.item));
        if (definition.item.kind === 'adt') found.push(...traitImplsOf(definition.item, definition.scope.crate));
      }
      const isCalled = tokens.kind(at + 1) === Kind.OpenParen || tokens.kind(at + 1) === Kind.PathSeparator;
      const isMember = followsDot(tokens, at)
        ? isCalled
        : tokens.kind(at - 1) === Kind.PathSeparator && !isOfStd(scope, at - 2);
      const isUnknown =
        definitions.length > 0 &&
        definitions.every(({ kind }) => kind === 'unknown' || kind === 'plain') &&
        (isCalled || /^\p{Lu}./u.test(tokens.word(at)));
      if (isMember) found.push(...inCrates(methodsNamed));
      if (isMember) found.push(...inCrates(makersOf).filter((maker) => maker.item.kind !== 'adt'));
      else if (isUnknown && tokens.word(at) !== 'Self') found.push(...inCrates(makersOf));
      if (followsDot(tokens, at) && !isCalled) found.push(...inCrates(fillersOf));
    }
  }
  return found;
}

function isOfStd(scope: Scope, token: number): boolean {
  const path = scope.source.tokens.word(token) ? pathEndingAt(scope.source.tokens, token) : undefined;
  return path !== undefined && resolvePath(scope, path).every(({ kind }) => kind === 'std' || kind === 'module');
}

/**
 * The first item with a raw pointer or `unsafe` among a function and all that it leads to in its workspace: what it calls,
 * and the types that it names, with their fields. There the borrow checker does not see all that a value holds.
 */
export function unsafeCodeReachedFrom({ item, enclosure }: DeclaredFunction): Item | undefined {
  const { crate } = enclosure.scope;
  const isOurs = ({ pkg }: Crate): boolean => pkg?.root === crate.pkg?.root;
  const crates = new Set([crate]);
  // Methods are looked for in the crates met so far, so meeting another starts the search again.
  for (let searched = 0; searched < crates.size;) {
    searched = crates.size;
    const reached = new Map<Item, Code>([[item, { item, enclosure }]]);
    for (const code of reached.values()) {
      if (code.item.kind === 'use' || isUnchecked(code.item)) return code.item;
      for (const next of namedBy(code, crates, isOurs)) if (!reached.has(next.item)) reached.set(next.item, next);
    }
  }
  return undefined;
}
