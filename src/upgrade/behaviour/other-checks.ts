// The smaller text checks. Most stand in for one of rustc's lints in code that no build compiled.
import {
  childrenOf,
  codeOf,
  endsWith,
  spanOfTrees,
  splitAt,
  startsWith,
  type TokenTree,
  treesNamed,
} from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import { EXPORTED_PATTERNS } from './exported-patterns.js';
import { MACRO_STRINGS } from './macro-strings.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { fragmentUsesIn } from './macro-fragments.js';
import type { TextCheck, TextHit } from './text-check.js';

/** Whether the trees before `.into_iter()` end in an expression of some type, given the forms in which it is written. */
type ReceiverTest = (receiver: readonly TokenTree[], code: string) => boolean;

/** Whether a source declares a variable or a field of this name, followed by a pattern. */
function isDeclaredWith(name: TokenTree | undefined, code: string, pattern: string): boolean {
  return name?.kind === 'word' && /^\w+$/.test(name.text) && new RegExp(`\\b${name.text}\\s*(${pattern})`).test(code);
}

const isArray: ReceiverTest = (receiver, code) => {
  const [previous, last] = [receiver.at(-2), receiver.at(-1)];
  const isIndexOrMacro =
    previous !== undefined &&
    (/^[([?!]$/.test(previous.text) || (previous.kind === 'word' && !/^(in|return|match)$/.test(previous.text)));
  return last?.text === '[' ? !isIndexOrMacro : isDeclaredWith(last, code, String.raw`:\s*\[[^\n]*;|=\s*\[[^\]]*\];`);
};

const isBoxedSlice: ReceiverTest = (receiver, code) =>
  endsWith(receiver, 'into_boxed_slice', '(') ||
  isDeclaredWith(receiver.at(-1), code, String.raw`:\s*Box<\[[^;\n]*\]>|=[^;]*\.into_boxed_slice\(\);`);

function intoIterCheck(edition: Edition, type: string, isOfType: ReceiverTest): TextCheck {
  const message =
    `From edition ${edition}, \`into_iter()\` on ${type} yields its values instead of references. No build compiled ` +
    'this code; write `iter()` to keep the meaning.';
  const find = ({ tokens, code }: Source): TextHit[] =>
    treesNamed(tokens, 'into_iter')
      .filter(({ before }) => endsWith(before, '.') && isOfType(before.slice(0, -1), code))
      .map(({ tree }) => ({ span: spanOfTrees([tree]), message }));
  return { edition, kind: 'behaviour', pattern: /into_iter/, hasLint: true, find };
}

/** How many arguments come before the message. */
const PANIC_MACROS = { panic: 0, unreachable: 0, assert: 1, debug_assert: 1 };

function panicsWithoutFormat({ tokens }: Source): TextHit[] {
  return Object.entries(PANIC_MACROS).flatMap(([name, skipped]) =>
    treesNamed(tokens, name).flatMap(({ after }) => {
      const [argument, ...others] = startsWith(after, '!') ? splitAt(childrenOf(after[1]), ',').slice(skipped) : [];
      const isLiteral = argument?.length === 1 && argument[0]?.kind === 'literal';
      if (!isLiteral || others.length > 0 || !/[{}]/.test(codeOf(argument).replaceAll(/\\u\{\w+\}/g, ''))) return [];
      const message =
        `From edition 2021, this message of \`${name}!\` is a format string, so its braces have a meaning. No build ` +
        'compiled this code; put `"{}", ` before the message to keep it as it is.';
      return { span: spanOfTrees(argument), message };
    }),
  );
}

/** rustc's lint finds only a `$p:pat` that a `|` follows in the same rule. Each macro is reported once. */
function patternFragments(competitor: 'same-rule' | 'later-rule', consequence: string): TextCheck {
  const message = `From edition 2021, \`pat\` also matches \`A | B\`, ${consequence}. Write \`pat_param\` in this macro to keep the meaning.`;
  const find = (source: Source): TextHit[] =>
    fragmentUsesIn(source, 'pat')
      .filter((use) => use.competitor === competitor)
      .filter((use, index, uses) => use.definition !== uses[index - 1]?.definition)
      .map(({ specifier }) => ({ span: spanOfTrees([specifier]), message }));
  return { edition: 2021, kind: 'behaviour', pattern: /:\s*pat\b/, hasLint: competitor === 'same-rule', find };
}

/** What a doctest can use to learn where it is, each with the token that follows it. */
const POSITION_QUERIES = { caller: '(', type_name: '::', type_name_of_val: '(' };

function positionsInDoctest(source: Source): TextHit[] {
  const isAssertion = /\bassert/.test(source.code);
  if (!source.doctest || !isAssertion) return [];
  const message =
    'On edition 2024, doctests are compiled together, which changes their line numbers and module paths. If this one ' +
    'depends on those, mark it `standalone_crate`.';
  return Object.entries(POSITION_QUERIES)
    .flatMap(([word, next]) => treesNamed(source.tokens, word).filter(({ after }) => startsWith(after, next)))
    .slice(0, 1)
    .map(({ tree }) => ({ span: spanOfTrees([tree]), message }));
}

export const OTHER_CHECKS: readonly TextCheck[] = [
  intoIterCheck(2021, 'an array', isArray),
  intoIterCheck(2024, 'a boxed slice', isBoxedSlice),
  {
    edition: 2021,
    kind: 'behaviour',
    pattern: /(panic|unreachable|assert)!/,
    hasLint: true,
    find: panicsWithoutFormat,
  },
  patternFragments('later-rule', 'so this rule takes input from a later one'),
  patternFragments('same-rule', 'so no `|` may follow it'),
  { edition: 2024, kind: 'behaviour', pattern: /caller|type_name/, hasLint: false, find: positionsInDoctest },
  EXPORTED_PATTERNS,
  MACRO_STRINGS,
];
