import { definitionsOf, isExpressionMacro } from '../resolve/macros/lookup.js';
import type { EnclosingMacro, EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import { type Attribute, outerAttributes, statementAttributes } from '../syntax/items/attributes.js';
import { isOuterAttribute, type Item } from '../syntax/items/outline.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import { callsOfMacro } from '../uses/macro-calls.js';
import type { NameOccurrence } from '../uses/occurrences.js';

/**
 * An attribute on a function or on an enclosing item. If the attribute is a macro, the function is part of its input.
 */
export interface AttributeAround {
  attribute: Attribute;
  /** The scope in which the attribute's path is resolved. */
  scope: Scope;
  /** The attribute is on or around an outer function, and our function is nested in that function's body. */
  isInBody: boolean;
  /** The attribute is passed through a `macro_rules!` macro, so it may end up on some other item. */
  isRelayed: boolean;
}

type ScopedAttribute = Pick<AttributeAround, 'attribute' | 'scope'>;

/** The attributes in `from..to` that are attached to a token which passes `test`. */
function attributesBefore(tokens: Tokens, from: number, to: number, test: (next: number) => boolean): Attribute[] {
  const found: Attribute[] = [];
  for (let at = from; at < to; at++) {
    const next = tokens.next(at + 1);
    if (isOuterAttribute(tokens, at) && !isOuterAttribute(tokens, next) && test(next))
      found.push(...statementAttributes(tokens, next - 1));
  }
  return found;
}

const passedBy = memoize((calls: readonly NameOccurrence[]): ScopedAttribute[] =>
  calls.flatMap(({ source: { tokens }, token, enclosure: { scope } }) =>
    attributesBefore(tokens, token, tokens.closer(token + 2), () => true).map((attribute) => ({ attribute, scope })),
  ),
);

/** The attributes that a `#[$meta]` on an item may stand for: every attribute in every call of the enclosing macro. */
function passedTo({ tokens, first, keyword }: Item, macros: readonly EnclosingMacro[]): ScopedAttribute[] {
  const isFragment = (at: number): boolean => isOuterAttribute(tokens, at) && tokens.spelling(at + 2).startsWith('$');
  if (!tokens.some(first, keyword, isFragment)) return [];
  return macros.flatMap((frame) =>
    frame.kind === 'rule' ? passedBy(callsOfMacro(frame.scope, frame.definition).calls) : [],
  );
}

const putOnFragments = memoize(({ tokens, keyword, last }: Item): Attribute[] =>
  attributesBefore(tokens, keyword, last, (next) => tokens.spelling(next).startsWith('$')),
);

/** The attributes that a called macro adds to its input, as in `$(#[traced] $item)*`. */
function addedBy({ kind, name, keyword, tokens }: Item, scope: Scope): ScopedAttribute[] {
  if (kind !== 'macro-call' || name === 'cfg_if' || isExpressionMacro(name)) return [];
  return definitionsOf(scope, tokens.indexOf(Kind.Bang, keyword) - 1)
    .flatMap(({ item }) => putOnFragments(item))
    .map((attribute) => ({ attribute, scope }));
}

/** The attributes on a function and on the items around it, outermost first. */
export function attributesAround(
  enclosure: EnclosingContext,
  item: Item | undefined,
  isInBody = false,
): AttributeAround[] {
  const { scope, parent, owner, macros } = enclosure;
  const outer = parent ? attributesAround(parent, owner, isInBody || owner?.kind === 'fn') : [];
  if (!item) return outer;
  const own = outerAttributes(item).filter(({ name }) => name === '$crate' || !name.startsWith('$'));
  return [
    ...outer,
    ...own.map((attribute) => ({ attribute, scope, isInBody, isRelayed: false })),
    ...[...passedTo(item, macros), ...addedBy(item, scope)].map((one) => ({ ...one, isInBody, isRelayed: true })),
  ];
}
