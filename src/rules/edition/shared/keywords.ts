// Escapes a word that a new edition reserves, wherever it is an identifier. As a mere token of a macro, it stays.
import { enclosureOf } from '../../../resolve/enclosure.js';
import { replacement } from '../../../syntax/edit.js';
import { argumentsOf, attributePath, attributesAt, outerAttributes } from '../../../syntax/items/attributes.js';
import { isBuiltIn } from '../../../syntax/items/built-in-attributes.js';
import { itemAt } from '../../../syntax/items/outline.js';
import { type Token, tokensSpelled } from '../../../syntax/lex/token.js';
import type { Edition } from '../../../workspace/manifest/edition.js';
import type { EditionCode, LocalFix } from '../rule.js';
import { macroAssumption, unknownMacroOf } from './assumptions.js';
import { fateOf, type TokenFate } from './token-fate.js';

/** The first Rust that accepts `'r#gen`, which also needs edition 2021. */
const RAW_LIFETIMES = 83;

/** Derives that ignore a field's name, or remove its `r#`. */
const RAW_AWARE_DERIVE =
  /^(Clone|Copy|Debug|Default|(Partial)?(Eq|Ord)|Hash|Serialize|Deserialize|Parser|Args|Subcommand|std|core|serde|clap)$/;

export interface Keyword {
  word: string;
  edition: Edition;
  /** Whether the word is used as the keyword here. `mayBeKeyword` says that the code could be using the new syntax. */
  isKeywordUse: (token: Token, mayBeKeyword: boolean) => boolean;
}

/** Whether the neighbours of a word show it to be a name: `let gen`, `rng.gen()`, `gen::Config`. */
export function looksLikeName({ previous, next }: Token): boolean {
  return previous.is('let', 'fn', 'mod', '.', '::') || next.is('.', '::', '(', '!', ':', '=');
}

/**
 * The arguments of a macro's attribute are any tokens: in `#[strategy(gen = "..")]`, `gen` is a key. It is a name only
 * in a path or an expression, or if it refers to a name in the item, as in `#[instrument(skip(gen))]`.
 */
function isAttributeKey(token: Token): boolean {
  const groups = token.ancestors;
  const bracket = groups.find((group) => group.is('[') && group.previous.is('#'));
  const attribute = bracket && attributesAt(token.tokens, bracket.next.index).findLast(({ at }) => at <= token.index);
  if (!attribute || attribute.at === token.index || isBuiltIn(attributePath(attribute))) return false;
  if (!token.previous.is('(', ',') || !token.next.is('=', '(', ',', ')')) return false;
  const item = itemAt(token.tokens, bracket.index);
  const isNested = token.parent?.previous.parent?.index !== token.tokens.group(attribute.at);
  const isInItem = item && token.tokens.some(item.keyword, item.last, (at) => token.tokens.name(at) === token.text);
  return !(isNested && isInItem);
}

/** A derive that may turn the name of a field or variant into text, `r#` included. */
function deriveReadingName({ scope }: EditionCode, token: Token): string | undefined {
  const { owner, parent } = enclosureOf(scope, token.index);
  const item = owner ?? parent?.owner;
  if (item?.kind !== 'adt' || token.next.is('::') || token.previous.is('::')) return undefined;
  const derives = outerAttributes(item).flatMap((one) => (one.name === 'derive' ? [...argumentsOf(one)] : []));
  return derives.find((name) => /^[A-Z]/.test(name) && !RAW_AWARE_DERIVE.test(name));
}

/** Where the program could see the `r#`. */
function whatToCheck(code: EditionCode, token: Token, fate: TokenFate): string | undefined {
  const raw = `r#${token.text}`;
  const unknown = unknownMacroOf(fate);
  const derive = deriveReadingName(code, token);
  if (fate.isStringified) return `A macro passes this name to \`stringify!\`, which now gives "${raw}".`;
  if (token.previous.is('mod'))
    return `In this module, \`module_path!()\` now has "${raw}". Check any log filters and test filters that name it.`;
  if (derive) return `Check that \`#[derive(${derive})]\` does not turn this name into the text "${raw}".`;
  if (token.previous.is('[') && token.previous.previous.is('#'))
    return `Check that the macro that reads this attribute also accepts \`${raw}\`.`;
  return unknown === undefined
    ? undefined
    : `Check that \`${unknown}!\` does not turn this name into the text "${raw}".`;
}

function* escapeIdentifiers(code: EditionCode, { word, edition, isKeywordUse }: Keyword): Generator<LocalFix> {
  for (const token of tokensSpelled(code.scope.source.tokens, word)) {
    if (token.previous.is('$') || isAttributeKey(token)) continue;
    const fate = fateOf(code.scope, token);
    // In a template, `#gen` names a variable of the generator.
    const isVariable = fate.isInTemplate && token.previous.is('#');
    const isCode = fate.positions.length > 0 || fate.isParsed;
    if (!isVariable && (!isCode || isKeywordUse(token, code.isRepair || fate.isInTemplate))) continue;
    const isCertain = isVariable || (looksLikeName(token) && !token.next.is('=', ':'));
    const check = isVariable ? undefined : whatToCheck(code, token, isCertain ? { ...fate, positions: [] } : fate);
    const isBothWays = fate.isMatchedLiterally && !isVariable;
    yield {
      span: token.span,
      message: `\`${word}\` is a keyword on edition ${edition}`,
      edits: isBothWays ? [] : [replacement(token.span, `r#${word}`)],
      obstacle: isBothWays
        ? `a macro both matches this token and uses it as a name; rename it, or write \`r#${word}\` here and in the matcher`
        : undefined,
      assumption: isCertain ? undefined : macroAssumption(code.scope, fate),
      review: check === undefined ? undefined : { kind: 'behaviour', message: check },
    };
  }
}

/** Lifetimes and labels. Where they cannot be raw they are renamed, which is safe as no other item can refer to them. */
function* escapeLifetimes(code: EditionCode, { word, edition }: Keyword): Generator<LocalFix> {
  const { source } = code.scope;
  let renamed = `'${word}_`;
  while (tokensSpelled(source.tokens, renamed).length > 0) renamed += '_';
  const text = code.edition >= 2021 && code.mayUseRust(RAW_LIFETIMES) ? `'r#${word}` : renamed;
  for (const token of tokensSpelled(source.tokens, `'${word}`)) {
    const { positions, isParsed } = fateOf(code.scope, token);
    if (positions.length === 0 && !isParsed) continue;
    const message = `\`${word}\` is a keyword on edition ${edition}, so it cannot name a lifetime or a label`;
    yield { span: token.span, message, edits: [replacement(token.span, text)] };
  }
}

export function* escapeKeyword(code: EditionCode, keyword: Keyword): Generator<LocalFix> {
  yield* escapeIdentifiers(code, keyword);
  yield* escapeLifetimes(code, keyword);
}
