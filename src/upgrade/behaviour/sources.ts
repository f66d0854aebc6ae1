import { enclosureOf } from '../../resolve/enclosure.js';
import type { Scope } from '../../resolve/scope.js';
import { levelFinder } from '../../scan/lint-levels.js';
import { findDoctests, scopeOfDoctest } from '../../resolve/doctests.js';
import { type ScannedSource, withoutRepeats } from '../../scan/scanned-source.js';
import type { Selection } from '../../scan/selection.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import { cached, memoize } from '../../support/collections.js';
import { guarded } from '../../support/errors.js';
import { treeAt, type TreeInGroup } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';

export const filesOf = memoize((selection: Selection) =>
  [...selection.editable].flatMap((file) => selection.scannedSourceOf(file) ?? []),
);

/** The files and doctests whose text has a word. */
export function sourcesMentioning(selection: Selection, word: string): ScannedSource[] {
  const found = filesOf(selection).flatMap((file) => {
    const { source, crate } = file.scope;
    const doctests = findDoctests(source, crate, word).map((doctest) => ({
      ...file,
      scope: scopeOfDoctest(file.host, doctest),
      otherScopes: [],
      edition: doctest.edition ?? file.edition,
    }));
    return source.mayMention(word) ? [file, ...doctests] : doctests;
  });
  return withoutRepeats(found).filter(({ scope }) => selection.editable.has(scope.source.path));
}

const mentions = memoize<Selection, Map<string, boolean>>(() => new Map());

/** Whether any file has some text, in code or in a comment. */
export function isMentioned(selection: Selection, text: string): boolean {
  return cached(mentions(selection), text, () => filesOf(selection).some(({ scope }) => scope.source.mayMention(text)));
}

/** A place of a diagnostic, in the file or the doctest that holds it. */
export interface LocatedCode extends TreeInGroup {
  source: Source;
}

/** The tree at the start of a span. If that is in a doctest, the doctest must have `word`. */
export function codeAt(selection: Selection, { file, start }: FileSpan, word: string): LocatedCode | undefined {
  const findIn = (source: Source | undefined): LocatedCode | undefined => {
    if (source?.path !== file) return undefined;
    const token = source.tokens.at(start - source.offset);
    const found = source.tokens.start(token) + source.offset === start ? treeAt(source.tokens, token) : undefined;
    return found && { ...found, source };
  };
  return (
    findIn(selection.scannedSourceOf(file)?.scope.source) ??
    sourcesMentioning(selection, word).flatMap(({ scope }) => findIn(scope.source) ?? [])[0]
  );
}

/** Reads a source. If it nests too deeply, that is reported as an error of its file. */
export function readGuarded<T>(selection: Selection, { path }: Source, read: () => T[]): T[] {
  return guarded(path, read, (error) => selection.errors.push(error)) ?? [];
}

export function isAllowed(scope: Scope, token: number, lint: string): boolean {
  return ['allow', 'expect'].includes(
    levelFinder(lint, 'rust_2024_compatibility')(enclosureOf(scope, token), undefined)?.level ?? '',
  );
}
