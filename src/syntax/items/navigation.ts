// Named steps from one token to another, so that code outside `syntax` does no arithmetic on token indices.
import { Kind, type Tokens } from '../lex/tokens.js';
import { afterInnerAttributes } from './attributes.js';

/** The closing bracket of a macro call, given the token of the macro's name. */
export function endOfMacroCall(tokens: Tokens, name: number): number {
  return tokens.closer(name + 2);
}

/** Whether a name is followed by `!`, as in a macro call. */
export function isMacroCall(tokens: Tokens, name: number): boolean {
  return tokens.kind(name + 1) === Kind.Bang;
}

/** The identifiers in an item after its own name, given its keyword and its last token. */
export function namesAfterName(tokens: Tokens, keyword: number, last: number): Set<string> {
  return tokens.names(keyword + 2, last);
}

/** The bracket that closes the group around the token just before `end`. */
export function closerBefore(tokens: Tokens, end: number): number {
  return tokens.closer(tokens.group(end - 1));
}

/** The offset at which to insert a first statement into a block: after the opening brace and any inner attributes. */
export function startOfStatements(tokens: Tokens, brace: number): number {
  return tokens.end(afterInnerAttributes(tokens, brace) - 1);
}
