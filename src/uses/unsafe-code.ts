// Finds `unsafe` code behind a function. A raw pointer can borrow from an argument without the borrow checker knowing,
// so a narrower `use<..>` bound on such a function may compile and still be unsound.
import { definitionsOf, isExpressionMacro } from '../resolve/macros/lookup.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { type Definition, resolvePath } from '../resolve/names.js';
import { fileOf, type EnclosingContext, enclosureOf } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { headerOf } from '../syntax/signature/header.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './declared-function.js';
import {
  afterItemName,
  afterSeparator,
  followsDot,
  isFollowedBy,
  isPrecededBy,
  qualifierBefore,
  wordAfter,
  wordBefore,
} from '../syntax/items/neighbours.js';
import { macroCallReceiving } from './macro-calls.js';
import { methodsNamed, type NameOccurrence, occurrencesIn } from './occurrences.js';

/** Keywords and standard library names that create or denote a raw pointer or an OS handle. */
const POINTER_WORDS =
  /^(unsafe|NonNull|AtomicPtr|UnsafeCell|addr_of(_mut)?|(as|into)_(mut_|non_null_)?(ptr|raw)(_\w+)?|expose_provenance|Raw(Fd|Handle|Socket))$/;

/** Traits whose methods return nothing that could contain a pointer. */
const TRAITS_THAT_RETURN_NO_BORROW = new Set(
  'Debug Display Error Hash PartialEq Eq PartialOrd Ord Serialize'.split(' '),
);

interface ItemInContext {
  item: Item;
  enclosure: EnclosingContext;
}

function usesRawPointers({ tokens, first, last }: Item): boolean {
  const isPointer = (at: number): boolean =>
    (tokens.kind(at) === Kind.Star || tokens.is(at, 'raw')) && ['const', 'mut'].includes(wordAfter(tokens, at));
  const isFromPtrModule = (at: number): boolean =>
    tokens.is(at, 'ptr') && /^from_(ref|mut)$/.test(tokens.word(afterSeparator(at)));
  return tokens.some(first, last, (at) => POINTER_WORDS.test(tokens.word(at)) || isPointer(at) || isFromPtrModule(at));
}

function codeAt(scope: Scope, item: Item): ItemInContext {
  return { item, enclosure: enclosureOf(fileOf(scope), item.keyword) };
}

/**
 * The trait impls of a type or of an alias of it. Generic code in other crates can call their methods even if our code
 * never names them.
 */
function traitImplsOf(type: Item, crate: Crate): ItemInContext[] {
  return occurrencesIn(moduleTreeOf(crate).files, type.name).flatMap(({ source: { tokens }, token, enclosure }) => {
    const item = itemAt(tokens, token);
    if (item?.kind === 'alias' && !enclosure.container && item.name !== type.name && type.kind === 'adt')
      return traitImplsOf(item, crate);
    const trait = item?.kind === 'impl' ? headerOf(item)?.trait?.segments.at(-1)?.name : undefined;
    return item && trait !== undefined && !TRAITS_THAT_RETURN_NO_BORROW.has(trait) ? [{ item, enclosure }] : [];
  });
}

/**
 * The items that may declare a name which does not resolve: an enum with such a variant, or a macro that has the name
 * in its body or in its input.
 */
function possibleDeclarersOf(crate: Crate, name: string): ItemInContext[] {
  return occurrencesIn(moduleTreeOf(crate).files, name).flatMap((mention) => {
    const { enclosure, source, token } = mention;
    if (enclosure.owner?.kind === 'adt' && enclosure.parent)
      return [{ item: enclosure.owner, enclosure: enclosure.parent }];
    const call = macroCallReceiving(mention);
    if (call) return definitionsOf(call.scope, call.name).map((macro) => codeAt(macro.file, macro.item));
    const isDeclared = /^(fn|struct|enum|union|type)$/.test(wordBefore(source.tokens, token));
    return enclosure.macros.flatMap((frame) =>
      isDeclared && frame.kind === 'rule' ? [codeAt(frame.scope, frame.definition)] : [],
    );
  });
}

/** Whether an occurrence declares a field that can hold a function: a pointer, a trait object, or a type parameter. */
function declaresCallable({ source: { tokens }, token, enclosure }: NameOccurrence): boolean {
  if (enclosure.owner?.kind !== 'adt' || !isFollowedBy(tokens, token, Kind.Colon)) return false;
  const [field] = tokens.split(token, tokens.closer(enclosure.group));
  return tokens.some(afterSeparator(token), field?.end ?? token, (at) =>
    /^(fn|dyn|\p{Lu}|\p{L}*(Fn|Callback|Handler))$/u.test(tokens.word(at)),
  );
}

/**
 * If a field of this name can hold a function, returns the functions that mention the field. Any of them may have
 * stored a closure in it.
 */
function functionsThatMaySetField(crate: Crate, field: string): ItemInContext[] {
  const mentions = occurrencesIn(moduleTreeOf(crate).files, field);
  return (mentions.some(declaresCallable) ? mentions : []).flatMap(({ enclosure }) => {
    let around: EnclosingContext | undefined = enclosure;
    while (around && around.owner?.kind !== 'fn') around = around.parent;
    return around?.owner && around.parent ? [{ item: around.owner, enclosure: around.parent }] : [];
  });
}

function itemsAt(scope: Scope, token: number): Definition[] {
  const path = pathEndingAt(scope.source.tokens, token);
  return path ? [...resolvePath(scope, path), ...resolvePath(scope, path, 'value')] : [];
}

/**
 * The workspace's functions, types and macros that an item mentions. A method call counts for every method of that
 * name.
 */
function itemsUsedBy(
  { item, enclosure }: ItemInContext,
  crates: Set<Crate>,
  isInWorkspace: (crate: Crate) => boolean,
): ItemInContext[] {
  const { tokens, keyword, last } = item;
  const file = fileOf(enclosure.scope);
  const found: ItemInContext[] = [];
  const implHeader =
    enclosure.container?.kind === 'impl' ? [[enclosure.container.keyword, enclosure.container.body ?? 0]] : [];
  for (const [first = 0, end = 0] of [[afterItemName(keyword), last], ...implHeader]) {
    for (let at = first; at < end; at++) {
      if (!tokens.word(at)) continue;
      const { scope } = enclosureOf(file, at);
      if (isMacroCall(tokens, at) && !isExpressionMacro(tokens.name(at)))
        found.push(...definitionsOf(scope, at).map((macro) => codeAt(macro.file, macro.item)));
      const definitions = followsDot(tokens, at) ? [] : itemsAt(scope, at);
      const inCrates = (find: (crate: Crate, name: string) => ItemInContext[]): ItemInContext[] =>
        [...crates].flatMap((crate) => find(crate, tokens.name(at)));
      for (const definition of definitions) {
        // An import such as `use std::ptr::NonNull as P` can disguise a pointer.
        found.push(
          ...definition.via
            .filter(
              ({ import: { path, name } }) =>
                name !== '*' && path.names.some((part) => part === 'ptr' || POINTER_WORDS.test(part)),
            )
            .map((one) => codeAt(one.scope, one.import.item)),
        );
        if (definition.kind !== 'item' || definition.item.kind === 'trait' || !isInWorkspace(definition.scope.crate))
          continue;
        crates.add(definition.scope.crate);
        found.push(codeAt(definition.scope, definition.item));
        if (definition.item.kind === 'adt') found.push(...traitImplsOf(definition.item, definition.scope.crate));
      }
      const isCalled = isFollowedBy(tokens, at, Kind.OpenParen, Kind.PathSeparator);
      const isMember = followsDot(tokens, at)
        ? isCalled
        : isPrecededBy(tokens, at, Kind.PathSeparator) && !isOfStd(scope, qualifierBefore(at));
      const isUnknown =
        definitions.length > 0 &&
        definitions.every(({ kind }) => kind === 'unknown' || kind === 'plain') &&
        (isCalled || /^\p{Lu}./u.test(tokens.word(at)));
      if (isMember) found.push(...inCrates(methodsNamed));
      if (isMember) found.push(...inCrates(possibleDeclarersOf).filter((declarer) => declarer.item.kind !== 'adt'));
      else if (isUnknown && tokens.word(at) !== 'Self') found.push(...inCrates(possibleDeclarersOf));
      if (followsDot(tokens, at) && !isCalled) found.push(...inCrates(functionsThatMaySetField));
    }
  }
  return found;
}

function isOfStd(scope: Scope, token: number): boolean {
  const path = scope.source.tokens.word(token) ? pathEndingAt(scope.source.tokens, token) : undefined;
  return path !== undefined && resolvePath(scope, path).every(({ kind }) => kind === 'std' || kind === 'module');
}

/**
 * The first item with `unsafe` or a raw pointer that a function can reach in its workspace: the function itself, what
 * it calls, and the types that it mentions, with their fields.
 */
export function unsafeCodeReachedFrom({ item, enclosure }: DeclaredFunction): Item | undefined {
  const { crate } = enclosure.scope;
  const isInWorkspace = ({ pkg }: Crate): boolean => pkg?.root === crate.pkg?.root;
  const crates = new Set([crate]);
  // Methods are searched for by name in the crates reached so far, so reaching another crate restarts the search.
  for (let searched = 0; searched < crates.size;) {
    searched = crates.size;
    const reached = new Map<Item, ItemInContext>([[item, { item, enclosure }]]);
    for (const code of reached.values()) {
      if (code.item.kind === 'use' || usesRawPointers(code.item)) return code.item;
      for (const next of itemsUsedBy(code, crates, isInWorkspace))
        if (!reached.has(next.item)) reached.set(next.item, next);
    }
  }
  return undefined;
}
