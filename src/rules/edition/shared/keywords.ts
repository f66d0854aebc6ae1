// Escapes a word that a new edition reserves, wherever it is used as an identifier. If a macro only matches or
// stringifies the word, it is left as it is.
import { enclosureOf } from '../../../resolve/enclosure.js';
import { replacement } from '../../../syntax/edit.js';
import { argumentsOf, attributePath, attributesAt, outerAttributes } from '../../../syntax/items/attributes.js';
import { isBuiltIn } from '../../../syntax/items/built-in-attributes.js';
import { itemAt } from '../../../syntax/items/outline.js';
import { type Token, tokensSpelled } from '../../../syntax/lex/token.js';
import type { Edition } from '../../../workspace/manifest/edition.js';
import type { EditionRuleInput, LocalFix } from '../rule.js';
import { macroAssumption, unknownMacroOf } from './assumptions.js';
import { usageOf, type TokenUsage } from './token-usage.js';

/** The first Rust that accepts `'r#gen`, which also needs edition 2021. */
const RAW_LIFETIMES = 83;

/** Derives that ignore a field's name, or remove its `r#`. */
const RAW_AWARE_DERIVE =
  /^(Clone|Copy|Debug|Default|(Partial)?(Eq|Ord)|Hash|Serialize|Deserialize|Parser|Args|Subcommand|std|core|serde|clap)$/;

export interface ReservedKeyword {
  word: string;
  edition: Edition;
  /**
   * Whether the word is used as the keyword here. `mayBeKeyword` is true if the code could already be using the new
   * syntax.
   */
  isKeywordUse: (token: Token, mayBeKeyword: boolean) => boolean;
}

/** Whether the neighbours of a word show it to be a name: `let gen`, `rng.gen()`, `gen::Config`. */
export function looksLikeName({ previous, next }: Token): boolean {
  return previous.is('let', 'fn', 'mod', '.', '::') || next.is('.', '::', '(', '!', ':', '=');
}

/**
 * Whether a word is only a key in an attribute, as `gen` is in `#[strategy(gen = "..")]`. An attribute macro accepts
 * any tokens, so a key needs no escape. The word is an identifier only in a path or an expression, or if it refers to a
 * name in the item, as in `#[instrument(skip(gen))]`.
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
function deriveReadingName({ scope }: EditionRuleInput, token: Token): string | undefined {
  const { owner, parent } = enclosureOf(scope, token.index);
  const item = owner ?? parent?.owner;
  if (item?.kind !== 'adt' || token.next.is('::') || token.previous.is('::')) return undefined;
  const derives = outerAttributes(item).flatMap((one) => (one.name === 'derive' ? [...argumentsOf(one)] : []));
  return derives.find((name) => /^[A-Z]/.test(name) && !RAW_AWARE_DERIVE.test(name));
}

/** A note for review, if the `r#` of an escaped name could end up in text that the program uses. */
function whatToCheck(code: EditionRuleInput, token: Token, usage: TokenUsage): string | undefined {
  const raw = `r#${token.text}`;
  const unknown = unknownMacroOf(usage);
  const derive = deriveReadingName(code, token);
  if (usage.isStringified) return `A macro passes this name to \`stringify!\`, which now gives "${raw}".`;
  if (token.previous.is('mod'))
    return `In this module, \`module_path!()\` now has "${raw}". Check any log filters and test filters that name it.`;
  if (derive) return `Check that \`#[derive(${derive})]\` does not turn this name into the text "${raw}".`;
  if (token.previous.is('[') && token.previous.previous.is('#'))
    return `Check that the macro that reads this attribute also accepts \`${raw}\`.`;
  return unknown === undefined
    ? undefined
    : `Check that \`${unknown}!\` does not turn this name into the text "${raw}".`;
}

function* escapeIdentifiers(
  code: EditionRuleInput,
  { word, edition, isKeywordUse }: ReservedKeyword,
): Generator<LocalFix> {
  for (const token of tokensSpelled(code.scope.source.tokens, word)) {
    if (token.previous.is('$') || isAttributeKey(token)) continue;
    const usage = usageOf(code.scope, token);
    // In a template, `#gen` names a variable of the generator.
    const isVariable = usage.isInTemplate && token.previous.is('#');
    const isCode = usage.positions.length > 0 || usage.isParsed;
    if (!isVariable && (!isCode || isKeywordUse(token, code.isOnNewEdition || usage.isInTemplate))) continue;
    const isCertain = isVariable || (looksLikeName(token) && !token.next.is('=', ':'));
    const check = isVariable ? undefined : whatToCheck(code, token, isCertain ? { ...usage, positions: [] } : usage);
    const isBothWays = usage.isMatchedLiterally && !isVariable;
    yield {
      span: token.span,
      message: `\`${word}\` is a keyword on edition ${edition}`,
      edits: isBothWays ? [] : [replacement(token.span, `r#${word}`)],
      obstacle: isBothWays
        ? `a macro both matches this token and uses it as a name; rename it, or write \`r#${word}\` here and in the matcher`
        : undefined,
      assumption: isCertain ? undefined : macroAssumption(code.scope, usage),
      review: check === undefined ? undefined : { kind: 'behaviour', message: check },
    };
  }
}

/**
 * Escapes lifetimes and labels. Where raw lifetimes are not available they are renamed instead, which is safe because
 * no other item can refer to them.
 */
function* escapeLifetimes(code: EditionRuleInput, { word, edition }: ReservedKeyword): Generator<LocalFix> {
  const { source } = code.scope;
  let renamed = `'${word}_`;
  while (tokensSpelled(source.tokens, renamed).length > 0) renamed += '_';
  const text = code.edition >= 2021 && code.mayUseRust(RAW_LIFETIMES) ? `'r#${word}` : renamed;
  for (const token of tokensSpelled(source.tokens, `'${word}`)) {
    const { positions, isParsed } = usageOf(code.scope, token);
    if (positions.length === 0 && !isParsed) continue;
    const message = `\`${word}\` is a keyword on edition ${edition}, so it cannot name a lifetime or a label`;
    yield { span: token.span, message, edits: [replacement(token.span, text)] };
  }
}

export function* escapeKeyword(code: EditionRuleInput, keyword: ReservedKeyword): Generator<LocalFix> {
  yield* escapeIdentifiers(code, keyword);
  yield* escapeLifetimes(code, keyword);
}
