// Named steps from one token to another, so that code outside `syntax` does no arithmetic on token indices.
import type { Tokens } from '../lex/tokens.js';

/** The closing bracket of a macro call, given the token of the macro's name. */
export function endOfMacroCall(tokens: Tokens, name: number): number {
  return tokens.closer(name + 2);
}
