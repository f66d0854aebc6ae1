import { moduleTreeOf } from '../resolve/module-tree.js';
import { declaredIn, type ScopedImport } from '../resolve/names.js';
import { type Enclosure, enclosureOf } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { append, cached, memoize } from '../support/collections.js';
import { type Import, importsOf } from '../syntax/items/imports.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';

/** One use of an identifier. */
export interface Occurrence {
  source: Source;
  token: number;
  enclosure: Enclosure;
}

const wordIndexes = memoize<Source, Map<string, number[]>>(() => new Map());
const fullIndexes = new WeakMap<Source, Map<string, number[]>>();
const SEARCHES_BEFORE_INDEXING = 16;

/** The tokens of a file that are `name`. After a few searches every word is indexed, which keeps the total linear. */
export function tokensNamed(source: Source, name: string): number[] {
  const searched = wordIndexes(source);
  if (searched.size < SEARCHES_BEFORE_INDEXING)
    return cached(searched, name, () => (source.mayMention(name) ? source.tokens.occurrences(name) : []));
  const index = cached(fullIndexes, source, () => {
    const { tokens } = source;
    const words = new Map<string, number[]>();
    for (let at = 0; at < tokens.count; at++) if (tokens.word(at)) append(words, tokens.name(at), at);
    return words;
  });
  return index.get(name) ?? [];
}

export function occurrencesIn(files: readonly Scope[], name: string): Occurrence[] {
  return files
    .flatMap((file) =>
      tokensNamed(file.source, name).map((token) => ({
        source: file.source,
        token,
        enclosure: enclosureOf(file, token),
      })),
    )
    .filter(({ enclosure }) => !enclosure.isData);
}

/** Every file of the crates that share a package or a file with this one. */
export const filesOfSiblingCrates = memoize((crate: Crate): Scope[] =>
  crate.loader.siblings(crate).flatMap((sibling) => moduleTreeOf(sibling).files),
);

/** Whether code that cannot be resolved, because its place in the crate is unknown, may use `name`. */
export function mayBeUsedByUnresolvedCode(crate: Crate, name: string): boolean {
  const isElsewhere = (source: Source): boolean => source !== crate.root.source && tokensNamed(source, name).length > 0;
  return moduleTreeOf(crate).hasGaps || crate.loader.strays(crate).some(isElsewhere);
}

/** The imports that an occurrence is a part of; undefined outside a `use` item. */
export function importsAt({ source, token, enclosure }: Occurrence): ScopedImport[] | undefined {
  let outer = enclosure;
  let at = token;
  for (; outer.parent && itemAt(source.tokens, at)?.kind !== 'use'; outer = outer.parent) at = outer.group;
  const item = itemAt(source.tokens, at);
  if (item?.kind !== 'use') return undefined;
  const covers = ({ node }: Import): boolean => {
    for (let part: typeof node | undefined = node; part; part = part.parent) {
      if (token >= part.first && token <= (part.brace ?? part.last)) return true;
    }
    return false;
  };
  const declared = declaredIn(outer.scope);
  return importsOf(item)
    .filter(covers)
    .flatMap((one) => declared.get(one.name)?.find(({ scoped }) => scoped?.import === one)?.scoped ?? []);
}

/** A name, and those that imports in some files give to what bears it. */
export function aliasesOf(files: readonly Scope[], name: string): string[] {
  const aliases = new Set([name]);
  for (const alias of aliases) {
    for (const file of files) {
      const { source } = file;
      for (const token of tokensNamed(source, alias).filter((at) => source.tokens.is(at + 1, 'as')))
        for (const scoped of importsAt({ source, token, enclosure: enclosureOf(file, token) }) ?? [])
          aliases.add(scoped.import.name);
    }
  }
  aliases.delete('_');
  return [...aliases];
}

/** Every method and associated function of that name in a crate. */
export function methodsNamed(crate: Crate, name: string): { item: Item; enclosure: Enclosure }[] {
  return occurrencesIn(moduleTreeOf(crate).files, name).flatMap(({ source: { tokens }, token, enclosure }) => {
    const item = tokens.is(token - 1, 'fn') && enclosure.container ? itemAt(tokens, token) : undefined;
    return item ? [{ item, enclosure }] : [];
  });
}
