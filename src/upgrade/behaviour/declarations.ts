// What the workspace's own declarations say about a call. rustc's lints give no types, so declarations are found by
// name, and an answer counts only if it holds for all functions that the call may mean.
import { filesOf } from '../../scan/all-code.js';
import type { Selection } from '../../scan/selection.js';
import { append, cached, memoize } from '../../support/collections.js';
import { tailOf } from '../../syntax/expressions/blocks.js';
import { type ChainStep, isCapitalized } from '../../syntax/expressions/chains.js';
import { rulesAt } from '../../syntax/expressions/matchers.js';
import {
  childrenOf,
  codeOf,
  endsWith,
  parentOf,
  startsWith,
  type TokenTree,
  treeAt,
  type TreeWithSiblings,
  treesNamed,
  upTo,
} from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';

const DECLARED_NAME = /(?<=\b(?:fn|type|struct|enum|as|macro_rules!)\s+)\w+/g;

/** For each name, the files that seem to declare it. The text is searched once, as many names are looked up. */
const filesByName = memoize((selection: Selection) => {
  const files = new Map<string, Source[]>();
  for (const { scope } of filesOf(selection))
    for (const name of new Set(scope.source.code.match(DECLARED_NAME))) append(files, name, scope.source);
  return files;
});

/** Caches a look-up, so that it is done once for each name in a workspace. */
function byName<T>(find: (selection: Selection, name: string) => T): (selection: Selection, name: string) => T {
  const answers = memoize<Selection, Map<string, T>>(() => new Map());
  return (selection, name) => cached(answers(selection), name, () => find(selection, name));
}

/** The places where a name follows one of some keywords. */
function declarationsOf(selection: Selection, name: string, ...keywords: string[]): TreeWithSiblings[] {
  return (filesByName(selection).get(name) ?? [])
    .flatMap(({ tokens }) => treesNamed(tokens, name))
    .filter(({ before }) => keywords.some((keyword) => endsWith(before, keyword)));
}

/** The trees that stand outside all angle brackets. */
function outsideGenerics(trees: readonly TokenTree[]): TokenTree[] {
  let depth = 0;
  return trees.filter(({ text }) => {
    if (!/^(<+|>+)$/.test(text)) return depth === 0;
    depth += text.startsWith('<') ? text.length : -text.length;
    return false;
  });
}

/** The type of the `impl` that holds a tree, or the name of the trait that does. */
function ownerOf(tree: TokenTree): string | undefined {
  const before = parentOf(tree)?.before ?? [];
  const header = outsideGenerics(
    upTo(before.slice(before.findLastIndex(({ text }) => /^[;{]$/.test(text)) + 1), 'where'),
  );
  const keyword = header.findIndex(({ text }) => /^(impl|trait|fn)$/.test(text));
  if (header[keyword]?.text === 'trait') return header[keyword + 1]?.text;
  return header[keyword]?.text === 'impl' ? header.at(-1)?.text : undefined;
}

function typeText(trees: readonly TokenTree[]): string {
  return codeOf(trees).replaceAll(/\/\/.*|\/\*[^]*?\*\//g, '');
}

interface FunctionSummary {
  returnType: string;
  owner: string | undefined;
  takesSelf: boolean;
}

const functionsNamed = byName((selection, name): FunctionSummary[] =>
  declarationsOf(selection, name, 'fn').map(({ tree, after }) => {
    const header = upTo(after, '{', ';', 'where');
    const [parameters, arrow] = outsideGenerics(header);
    const owner = ownerOf(tree);
    const returnType = arrow?.text === '->' ? typeText(header.slice(header.indexOf(arrow) + 1)) : '()';
    return {
      returnType: returnType.replaceAll(/\bSelf\b(?!::)/g, () => owner ?? 'Self'),
      owner,
      takesSelf: upTo(childrenOf(parameters), ':').some(({ text }) => text === 'self'),
    };
  }),
);

/** The return type of each function of the workspace that a step may call. */
export function returnTypesOf(selection: Selection, { kind, name, qualifier = '' }: ChainStep): string[] {
  const mayBeCalled = ({ owner, takesSelf }: FunctionSummary): boolean => {
    if (kind === 'method') return takesSelf;
    return qualifier === 'Self' || owner === (isCapitalized(qualifier) ? qualifier : undefined);
  };
  const functions = kind === 'method' || kind === 'call' ? functionsNamed(selection, name) : [];
  return functions.filter(mayBeCalled).map(({ returnType }) => returnType);
}

/** What a name stands for, if it is a type alias or a renamed import. */
export const aliasedTypesOf = byName((selection, name): string[] => [
  ...declarationsOf(selection, name, 'type')
    .filter(({ tree }) => ownerOf(tree) === undefined)
    .map(({ after }) => typeText(upTo(after, ';'))),
  ...declarationsOf(selection, name, 'as').flatMap(({ before }) => before.at(-2)?.text ?? []),
]);

/** The fields of each struct or enum with a name, as they are written. */
export const fieldsOf = byName((selection, name): string[] =>
  declarationsOf(selection, name, 'struct', 'enum').map(({ after }) =>
    typeText(
      outsideGenerics(upTo(after, ';'))
        .filter(({ kind }) => kind === 'group')
        .slice(0, 1),
    ),
  ),
);

/** The last expression of each rule of the macros with a name. */
export const expansionsOf = byName((selection, name): (readonly TokenTree[])[] =>
  declarationsOf(selection, name, '!')
    .flatMap(({ tree }) => treeAt(tree.tokens, tree.token - 2) ?? [])
    .filter(({ tree }) => tree.text === 'macro_rules')
    .flatMap(rulesAt)
    .map(({ transcriber }) => tailOf(childrenOf(transcriber))),
);

const filesMentioning = byName((selection, text): Source[] =>
  filesOf(selection)
    .map(({ scope }) => scope.source)
    .filter((source) => source.mayMention(text)),
);

/** Whether any file has some text, in code or in a comment. */
export function isMentioned(selection: Selection, text: string): boolean {
  return filesMentioning(selection, text).length > 0;
}

/** The names of the types that the workspace implements a trait for. */
export const implementorsOf = byName((selection, trait): ReadonlySet<string> => {
  const headers = filesMentioning(selection, trait)
    .flatMap(({ tokens }) => treesNamed(tokens, trait))
    .filter(({ after }) => startsWith(after, 'for'));
  return new Set(headers.flatMap(({ after }) => upTo(after, '<', '{', 'where').at(-1)?.text ?? []));
});
