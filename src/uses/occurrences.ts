import { moduleTreeOf } from '../resolve/module-tree.js';
import { declaredIn, type ScopedImport } from '../resolve/names.js';
import { type EnclosingContext, enclosureOf } from '../resolve/enclosure.js';
import { filesThatMayMention } from '../resolve/file-index.js';
import { Crate, type Scope } from '../resolve/scope.js';
import { append, cached, memoize } from '../support/collections.js';
import { type Import, importsOf, type UseNode } from '../syntax/items/imports.js';
import { wordAfter, wordBefore } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';

/** One token that is an identifier, with its context. */
export interface NameOccurrence {
  source: Source;
  token: number;
  enclosure: EnclosingContext;
}

const wordIndexes = memoize<Source, Map<string, number[]>>(() => new Map());
const fullIndexes = new WeakMap<Source, Map<string, number[]>>();
const SEARCHES_BEFORE_INDEXING = 64;

/**
 * The tokens of a file that spell `name`. After many searches all its words are indexed, to keep the total time linear.
 */
export function tokensNamed(source: Source, name: string): number[] {
  const searched = wordIndexes(source);
  if (searched.size < SEARCHES_BEFORE_INDEXING)
    return cached(searched, name, () =>
      source.isLexed || source.mayHaveIdentifier(name) ? source.tokens.occurrences(name) : [],
    );
  const index = cached(fullIndexes, source, () => {
    const { tokens } = source;
    const words = new Map<string, number[]>();
    for (let at = 0; at < tokens.count; at++) if (tokens.word(at)) append(words, tokens.name(at), at);
    return words;
  });
  return index.get(name) ?? [];
}

/** The occurrences of a name in some files, except those in code that is never compiled, such as a macro's matcher. */
export function occurrencesIn(files: readonly Scope[], name: string): NameOccurrence[] {
  return filesThatMayMention(files, name)
    .flatMap((file) =>
      tokensNamed(file.source, name).map((token) => ({
        source: file.source,
        token,
        enclosure: enclosureOf(file, token),
      })),
    )
    .filter(({ enclosure }) => !enclosure.isData);
}

/**
 * The files of some crates. The same array of crates always gives the same array of files, so its word index is reused.
 */
export const filesOfCrates = memoize((crates: readonly Crate[]): Scope[] =>
  crates.flatMap((crate) => moduleTreeOf(crate).files),
);

/** Every file of the crates that share a package or a file with this one. */
export const filesOfSiblingCrates = memoize((crate: Crate): Scope[] => filesOfCrates(crate.loader.siblings(crate)));

const fragmentsBySources = new WeakMap<readonly Source[], Scope[]>();

/** The files in a crate's folder that no `mod` leads to. A macro may load them, so each is searched as a fragment. */
export function unreachedFilesOf(crate: Crate): Scope[] {
  const { loader, edition, pkg } = crate;
  return cached(fragmentsBySources, loader.unreachedFiles(crate), (sources) =>
    sources.map((source) => new Crate(loader, source, 'fragment', pkg?.edition ?? edition, pkg).root),
  );
}

/** Whether `name` may be used in a module that could not be read, or in a file whose module path is unknown. */
export function mayBeUsedByUnresolvedCode(crate: Crate, name: string): boolean {
  const usesName = ({ source }: Scope): boolean => source !== crate.root.source && tokensNamed(source, name).length > 0;
  return moduleTreeOf(crate).hasGaps || filesThatMayMention(unreachedFilesOf(crate), name).some(usesName);
}

/** For each token of a `use` item, the imports whose paths contain it. In `use a::{b, c}`, `a` is in both imports. */
const importsByToken = memoize((item: Item): Map<number, Import[]> => {
  const imports = new Map<number, Import[]>();
  for (const one of importsOf(item)) {
    for (let node: UseNode | undefined = one.node; node; node = node.parent)
      for (let at = node.first; at <= (node.brace ?? node.last); at++) append(imports, at, one);
  }
  return imports;
});

/** The imports that an occurrence is a part of; undefined outside a `use` item. */
export function importsAt({ source, token, enclosure }: NameOccurrence): ScopedImport[] | undefined {
  let outer = enclosure;
  let at = token;
  for (; outer.parent && itemAt(source.tokens, at)?.kind !== 'use'; outer = outer.parent) at = outer.group;
  const item = itemAt(source.tokens, at);
  if (item?.kind !== 'use') return undefined;
  const declared = declaredIn(outer.scope);
  return (importsByToken(item).get(token) ?? []).flatMap(
    (one) => declared.get(one.name)?.find(({ scoped }) => scoped?.import === one)?.scoped ?? [],
  );
}

/** If the occurrence is the `name` of `use name as alias`, the alias. */
export function aliasesGivenAt(occurrence: NameOccurrence): string[] {
  if (wordAfter(occurrence.source.tokens, occurrence.token) !== 'as') return [];
  return (importsAt(occurrence) ?? []).map((scoped) => scoped.import.name).filter((alias) => alias !== '_');
}

/** A name, and every alias that a `use name as alias` in some files gives it, directly or through another alias. */
export function aliasesOf(files: readonly Scope[], name: string): string[] {
  const aliases = new Set([name]);
  for (const next of aliases)
    for (const alias of occurrencesIn(files, next).flatMap(aliasesGivenAt)) aliases.add(alias);
  return [...aliases];
}

/** Every method and associated function of that name in a crate. */
export function methodsNamed(crate: Crate, name: string): { item: Item; enclosure: EnclosingContext }[] {
  return occurrencesIn(moduleTreeOf(crate).files, name).flatMap(({ source: { tokens }, token, enclosure }) => {
    const item = wordBefore(tokens, token) === 'fn' && enclosure.container ? itemAt(tokens, token) : undefined;
    return item ? [{ item, enclosure }] : [];
  });
}
