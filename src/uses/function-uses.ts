import type { Scope } from '../resolve/scope.js';
import { cached, groupBy, lazy, memoize } from '../support/collections.js';
import { isTraitContainer } from '../syntax/signature/header.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { type DeclaredFunction, refersTo, soleCallee, typeOfImpl } from './callee.js';
import { followsDot, formOf, type UseForm } from './forms.js';
import { isInputOfMaker, namesOf } from './macro-calls.js';
import { aliasesOf, type Occurrence, occurrencesIn } from './occurrences.js';

/** One place where a function is used, or may be. */
export interface Use extends Occurrence {
  form: UseForm;
  /** False if it may be of another function with the same name. */
  isCertain: boolean;
}

type Mention = Omit<Use, 'isCertain'>;

/** All that some files do with one name, sorted out once for all the functions that bear it. */
class NameIndex {
  private readonly occurrences: Occurrence[];
  private readonly byForm: Map<UseForm, Mention[]>;
  private readonly byCallee = new Map<UseForm, Map<Item | undefined, Mention[]>>();

  constructor(files: readonly Scope[], name: string) {
    this.occurrences = aliasesOf(files, name).flatMap((alias) => occurrencesIn(files, alias));
    const mentions = this.occurrences.flatMap((occurrence) => {
      const form = formOf(occurrence);
      return form ? [{ ...occurrence, form }] : [];
    });
    this.byForm = groupBy(mentions, ({ form }) => form);
  }

  /** The mentions in one form, less those that surely mean another free function. */
  candidates(item: Item, form: UseForm): Mention[] {
    const all = this.byForm.get(form) ?? [];
    if (form === 'unresolved') return all;
    const byCallee = cached(this.byCallee, form, () => groupBy(all, soleCallee));
    return [...(byCallee.get(item) ?? []), ...(byCallee.get(undefined) ?? [])];
  }

  /** The methods of that name: inherent ones by their type, those of traits under `undefined`. */
  readonly methods = lazy(() =>
    groupBy(
      this.occurrences.filter(
        ({ source, token, enclosure }) => source.tokens.is(token - 1, 'fn') && enclosure.container,
      ),
      ({ enclosure }) => (isTraitContainer(enclosure.container) ? undefined : typeOfImpl(enclosure)),
    ),
  );
}

const indexes = memoize<readonly Scope[], Map<string, NameIndex>>(() => new Map());

function indexOf(files: readonly Scope[], name: string): NameIndex {
  return cached(indexes(files), name, () => new NameIndex(files, name));
}

/** The uses of a function in some forms, through aliases, re-exports and macro bodies. Each is resolved when asked for. */
export function* usesOf(fn: DeclaredFunction, files: readonly Scope[], forms: readonly UseForm[]): Generator<Use> {
  for (const name of namesOf(fn)) {
    const isGiven = name !== fn.item.name;
    for (const form of forms) {
      for (const mention of indexOf(files, name).candidates(fn.item, form)) {
        if (isGiven && form === 'unresolved' && isInputOfMaker(fn, mention)) continue;
        const answer =
          form === 'unresolved' || (isGiven && !fn.container && !followsDot(mention.source.tokens, mention.token))
            ? 'maybe'
            : refersTo(fn, mention);
        if (answer !== 'no') yield { ...mention, isCertain: answer === 'yes' && !isGiven };
      }
    }
  }
}

/** A type can have two methods of one name: under `cfg`, for different arguments, or from a trait. */
export function hasMethodOfSameName(
  { item, enclosure, container }: DeclaredFunction,
  files: readonly Scope[],
): boolean {
  const methods = indexOf(files, item.name).methods();
  const namesakes = container ? [typeOfImpl(enclosure), undefined].flatMap((type) => methods.get(type) ?? []) : [];
  return namesakes.some(({ source, token }) => itemAt(source.tokens, token) !== item);
}
