// Finds where a function is used. Whether a patch is safe often depends on that: a new type parameter breaks a call
// with a turbofish, and a harmless lifetime is harmless only if every use is a plain call.
//
// The search goes from cheap tests to costly ones:
//
// 1. search-area.ts picks the files that can see the function, and of those the ones whose raw text has its name.
// 2. occurrences.ts lexes only those files, and finds the tokens with that name.
// 3. forms.ts tells from the neighbouring tokens how each is used: called, passed as a value, or given to a macro.
// 4. callee.ts resolves its path, to tell whether it means this function or another one of the same name.
//
// There is no type inference and no macro expansion, so the result errs towards too many uses. Those that may belong to
// another function are marked as uncertain.
import { cached, memoize } from '../support/collections.js';
import { followsDot, wordBefore } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { isTraitContainer } from '../syntax/signature/header.js';
import { type CalleeKey, calleeKeysOf, keysToFind } from './callee-keys.js';
import { refersTo, typeOfImpl } from './callee.js';
import type { DeclaredFunction } from './declared-function.js';
import { formOf, type UseForm } from './forms.js';
import { isInputOfDefiningMacro, namesOf } from './macro-calls.js';
import { OccurrenceIndex } from './occurrence-index.js';
import { aliasesGivenAt, type NameOccurrence } from './occurrences.js';
import type { SearchArea } from './search-area.js';

/** One place where a function is used, or may be. */
export interface FunctionUse extends NameOccurrence {
  form: UseForm;
  /** False if it may be a use of another function with the same name. */
  isCertain: boolean;
}

const cachedFormOf = memoize(formOf);

/**
 * An index of the uses of functions, by form and by `CalleeKey`. With `calleeKeysOf` as `keysOf`, a search finds every
 * possible use. Another `keysOf` can narrow the search further.
 */
export class FunctionUseIndex {
  private readonly tablesByForm = new Map<UseForm, OccurrenceIndex<CalleeKey>>();

  constructor(private readonly keysOf: (occurrence: NameOccurrence) => CalleeKey[]) {}

  /** Each form has its own table, so that a search for rare forms does not resolve all the plain calls. */
  tableOf(form: UseForm): OccurrenceIndex<CalleeKey> {
    // A macro may change the path, so we cannot rely on what the path resolves to here.
    const keysOf = (occurrence: NameOccurrence): CalleeKey[] =>
      form === 'unresolved' ? ['unsure'] : this.keysOf(occurrence);
    return cached(
      this.tablesByForm,
      form,
      () => new OccurrenceIndex((one) => (cachedFormOf(one) === form ? keysOf(one) : [])),
    );
  }
}

const allUses = new FunctionUseIndex(calleeKeysOf);

const renamingImports = new OccurrenceIndex((occurrence) => (aliasesGivenAt(occurrence).length > 0 ? ['renames'] : []));

/**
 * Yields a name, and then the aliases that `use name as alias` gives it. Aliases are searched for only when requested.
 */
function* withAliases(name: string, area: SearchArea): Generator<string> {
  const names = new Set([name]);
  for (const next of names) {
    yield next;
    for (const renaming of renamingImports.find(area, next, ['renames']))
      for (const alias of aliasesGivenAt(renaming)) names.add(alias);
  }
}

function* usesUnderName(
  fn: DeclaredFunction,
  area: SearchArea,
  name: string,
  form: UseForm,
  index: FunctionUseIndex,
): Generator<FunctionUse> {
  // If a macro declares the function as `fn $name`, then `name` is a word from a call of that macro. Name resolution
  // expands no macros, so it cannot find a function by that name.
  const isFromMacroInput = name !== fn.item.name;
  const isFreeFunctionFromMacro = isFromMacroInput && !fn.container;
  const keys: CalleeKey[] = form === 'unresolved' || isFreeFunctionFromMacro ? [fn.item, 'unsure'] : keysToFind(fn);
  for (const alias of withAliases(name, area)) {
    for (const mention of index.tableOf(form).find(area, alias, keys)) {
      if (isFromMacroInput && form === 'unresolved' && isInputOfDefiningMacro(fn, mention)) continue;
      const cannotBeResolved =
        form === 'unresolved' || (isFreeFunctionFromMacro && !followsDot(mention.source.tokens, mention.token));
      const answer = cannotBeResolved ? 'maybe' : refersTo(fn, mention);
      if (answer !== 'no') yield { ...mention, form, isCertain: answer === 'yes' && !isFromMacroInput };
    }
  }
}

/**
 * The uses of a function that have one of the given forms, including uses through aliases and re-exports, and in
 * macros. The search is lazy, so a caller that needs only the first use does not pay for the rest.
 */
export function* usesOf(
  fn: DeclaredFunction,
  area: SearchArea,
  forms: readonly UseForm[],
  index = allUses,
): Generator<FunctionUse> {
  for (const name of namesOf(fn)) for (const form of forms) yield* usesUnderName(fn, area, name, form, index);
}

/** The declarations of methods, by their type. The key is undefined for a trait's method, or if the type is unknown. */
const methodDeclarations = new OccurrenceIndex(({ source, token, enclosure }): (Item | undefined)[] => {
  if (wordBefore(source.tokens, token) !== 'fn' || !enclosure.container) return [];
  return [isTraitContainer(enclosure.container) ? undefined : typeOfImpl(enclosure)];
});

/**
 * Whether a method's type may have a second method of the same name: under another `cfg`, in an impl for other type
 * arguments, or from a trait.
 */
export function hasMethodOfSameName({ item, enclosure, container }: DeclaredFunction, area: SearchArea): boolean {
  if (!container) return false;
  for (const { source, token } of methodDeclarations.find(area, item.name, [typeOfImpl(enclosure), undefined]))
    if (itemAt(source.tokens, token) !== item) return true;
  return false;
}
