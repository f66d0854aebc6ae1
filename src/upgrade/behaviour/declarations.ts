// What the workspace's own declarations say about a call. rustc's lints give no types, so functions are found by name
// alone, and an answer counts only if it holds for all functions of that name.
import { filesOf } from '../../scan/all-code.js';
import type { Selection } from '../../scan/selection.js';
import { append, cached, memoize } from '../../support/collections.js';
import { codeOf, endsWith, startsWith, type TokenTree, treesNamed, upTo } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';

/** For each function name, the files that seem to declare it. The text is searched once, as many names are looked up. */
const filesByFunction = memoize((selection: Selection) => {
  const files = new Map<string, Source[]>();
  for (const { scope } of filesOf(selection))
    for (const name of new Set(scope.source.code.match(/(?<=\bfn\s+)\w+/g))) append(files, name, scope.source);
  return files;
});

const returnTypes = memoize<Selection, Map<string, string[]>>(() => new Map());

/** The return type of each function with this name, as it is written. */
export function returnTypesOf(selection: Selection, name: string): string[] {
  return cached(returnTypes(selection), name, () =>
    (filesByFunction(selection).get(name) ?? [])
      .flatMap(({ tokens }) => treesNamed(tokens, name))
      .filter(({ before }) => endsWith(before, 'fn'))
      .map(({ after }) => {
        const header = upTo(after, '{', ';', 'where');
        const arrow = header.findIndex(({ text }, index) => text === '->' && !isInGenerics(header.slice(0, index)));
        return arrow < 0 ? '()' : codeOf(header.slice(arrow + 1));
      }),
  );
}

function isInGenerics(before: readonly TokenTree[]): boolean {
  const angles = before.map(({ text }) => (/^(<+|>+)$/.test(text) ? text : '')).join('');
  return angles.split('<').length > angles.split('>').length;
}

/** A reference or a raw pointer, perhaps in an `Option` or a `Result`. It owns nothing. */
export function isBorrowedType(type: string): boolean {
  return /^((\w+::)*(Option|\w*Result)<\s*)*(&|\*|NonNull<)/.test(type);
}

const PLAIN_TYPE_WORD =
  /^([a-z][a-z_\d]*|Option|Result|Vec|VecDeque|Box|Cow|String|PathBuf|Path|OsString|OsStr|HashMap|HashSet|BTreeMap|BTreeSet|Duration)$/;

/** A type that is borrowed, or built only from primitives and std's containers. Dropping it can only free memory. */
export function isPlainType(type: string): boolean {
  const words = type.replaceAll(/\bio::Error\b/g, '').match(/[\w$]+/g) ?? [];
  return isBorrowedType(type) || words.every((word) => PLAIN_TYPE_WORD.test(word) && !/^(impl|dyn)$/.test(word));
}

const filesByText = memoize<Selection, Map<string, Source[]>>(() => new Map());

function filesMentioning(selection: Selection, text: string): Source[] {
  return cached(filesByText(selection), text, () =>
    filesOf(selection)
      .map(({ scope }) => scope.source)
      .filter((source) => source.mayMention(text)),
  );
}

/** Whether any file has some text, in code or in a comment. */
export function isMentioned(selection: Selection, text: string): boolean {
  return filesMentioning(selection, text).length > 0;
}

const implementors = memoize<Selection, Map<string, Set<string>>>(() => new Map());

/** The names of the types that the workspace implements a trait for. */
export function implementorsOf(selection: Selection, trait: string): ReadonlySet<string> {
  return cached(implementors(selection), trait, () => {
    const headers = filesMentioning(selection, trait)
      .flatMap(({ tokens }) => treesNamed(tokens, trait))
      .filter(({ after }) => startsWith(after, 'for'));
    return new Set(headers.flatMap(({ after }) => upTo(after, '<', '{', 'where').at(-1)?.text ?? []));
  });
}
