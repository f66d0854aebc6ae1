// rustc's lints do not see code for a platform that is not installed, or a macro that only other crates call. Two of
// them need no types, so their fixes are made there from the text: `crate::` before a path, and `..=` in a pattern.
import { usageOf } from '../../rules/edition/shared/token-usage.js';
import type { Fix } from '../../rules/fix.js';
import { filesOf } from '../../scan/all-code.js';
import type { ScannedSource } from '../../scan/scanned-source.js';
import type { Selection } from '../../scan/selection.js';
import { type Edit, insertion, replacement } from '../../syntax/edit.js';
import { isMacroInput, isTranscriber } from '../../syntax/items/macro-rules.js';
import { Token, tokensSpelled } from '../../syntax/lex/token.js';
import type { Source } from '../../syntax/source.js';
import type { Edition } from '../../workspace/manifest/edition.js';

interface TextLint {
  name: string;
  message: string;
  /** Whether the fix is also right in the body of a `macro_rules!`, whoever calls the macro. */
  reachesMacros: boolean;
  find: (scanned: ScannedSource) => { token: Token; edit: Edit }[];
}

/** A path that starts with one of these means the same on every edition. */
const STABLE_STARTS = ['self', 'super', 'crate', 'std', 'core'];
const KEYWORDS_BEFORE_PATH = 'use as const dyn else for if impl in let match mut return where while'.split(' ');

/** The first token of each path of a `use` item, which may be a group: `use {a::b, c};`. */
function startsOfImport(first: Token): Token[] {
  if (!first.is('{')) return [first];
  const starts: Token[] = [];
  for (let token = first.next; token.kind !== 0 && !token.isCloser; token = token.nextTree)
    if (token.previous.is('{', ',')) starts.push(token);
  return starts;
}

function isLeadingSeparator({ previous }: Token): boolean {
  return previous.isWord ? previous.is(...KEYWORDS_BEFORE_PATH) : !previous.is('>', '>>');
}

/** On edition 2015, a path in `use` and a path with a leading `::` both start at the root of the crate. */
function absolutePaths({ scope: { source, crate } }: ScannedSource): ReturnType<TextLint['find']> {
  const externCrates = [...crate.root.source.code.matchAll(/\bextern\s+crate\s+(\w+)\s*;/g)].map(([, name]) => name);
  const isLocal = ({ isWord, text }: Token): boolean =>
    isWord && !text.startsWith('$') && !STABLE_STARTS.includes(text) && !externCrates.includes(text);
  const imports = tokensSpelled(source.tokens, 'use').flatMap(({ next }) => startsOfImport(next));
  const separators = tokensSpelled(source.tokens, '::').filter(isLeadingSeparator);
  return [
    ...imports.filter(isLocal).map((token) => ({ token, edit: insertion(token.span.start, 'crate::') })),
    ...separators
      .filter(({ next }) => isLocal(next))
      .map((token) => ({ token, edit: insertion(token.span.start, 'crate') })),
  ];
}

/** The `...` of a variadic function has nothing after it. Another macro may match the three dots themselves. */
function inclusiveRanges({ scope: { source } }: ScannedSource): ReturnType<TextLint['find']> {
  return [...source.code.matchAll(/\.\.\.(?=\s*[\w'$-])/g)].flatMap(({ index: start }) => {
    const token = new Token(source.tokens, source.tokens.at(start));
    const macros = token.ancestors.filter(isMacroInput).map(({ previous }) => previous.previous);
    const isPattern = token.span.start === start && macros.every((name) => name.is('cfg_if', 'matches'));
    return isPattern ? [{ token, edit: replacement({ start, end: start + 3 }, '..=') }] : [];
  });
}

const TEXT_LINTS: Partial<Record<Edition, TextLint>> = {
  2018: {
    name: 'absolute_paths_not_starting_with_crate',
    message: 'on edition 2018, a path from the root of the crate must start with `crate`',
    reachesMacros: false,
    find: absolutePaths,
  },
  2021: {
    name: 'ellipsis_inclusive_range_patterns',
    message: 'on edition 2021, an inclusive range pattern is written with `..=`',
    reachesMacros: true,
    find: inclusiveRanges,
  },
};

/** In the input of a macro that we cannot read, the tokens may mean something else. */
function isPlainCode({ scope }: ScannedSource, token: Token): boolean {
  const { positions, isInTemplate, isMatchedLiterally } = usageOf(scope, token);
  return !isInTemplate && !isMatchedLiterally && positions.some(({ unknownMacro }) => unknownMacro === undefined);
}

export function uncompiledCodeFixes(
  selection: Selection,
  edition: Edition,
  isCompiled: (source: Source, offset: number) => boolean,
): Fix[] {
  const lint = TEXT_LINTS[edition];
  if (!lint) return [];
  const { name, message, reachesMacros, find } = lint;
  return filesOf(selection)
    .filter((scanned) => scanned.edition < edition)
    .flatMap((scanned) => {
      const { source } = scanned.scope;
      const isUnseen = (token: Token): boolean =>
        token.ancestors.some(isTranscriber) ? reachesMacros : !isCompiled(source, token.span.start);
      return find(scanned)
        .filter(({ token }) => isUnseen(token) && isPlainCode(scanned, token))
        .map(({ token, edit }) => ({ name, message, source, span: token.span, edits: [{ ...edit, source }] }));
    });
}
