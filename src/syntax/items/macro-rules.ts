import type { Item } from './outline.js';
import type { Token } from '../lex/token.js';
import { Kind, type Tokens } from '../lex/tokens.js';

/**
 * One rule of a macro, `(matcher) => { transcriber }`. Each field is the token index of that part's opening delimiter.
 */
export interface MacroRule {
  matcher: number;
  transcriber: number;
}

export function rulesOf({ tokens, body }: Item): MacroRule[] {
  const rules: MacroRule[] = [];
  if (body === undefined) return rules;
  for (let at = body + 1; at < tokens.closer(body); at = tokens.next(at)) {
    const arrow = tokens.next(at);
    if (tokens.isOpener(at) && tokens.kind(arrow) === Kind.FatArrow && tokens.isOpener(arrow + 1))
      rules.push({ matcher: at, transcriber: arrow + 1 });
  }
  return rules;
}

/** The fragment specifier of each `$name` in a matcher. */
export function fragmentsOf(tokens: Tokens, { matcher }: MacroRule): Map<string, string> {
  const fragments = new Map<string, string>();
  for (let at = matcher + 1; at < tokens.closer(matcher); at++) {
    if (tokens.word(at).startsWith('$') && tokens.kind(at + 1) === Kind.Colon)
      fragments.set(tokens.word(at), tokens.word(at + 2));
  }
  return fragments;
}

const BEFORE_NEGATION = new Set(['if', 'while', 'match', 'return', 'break', 'in', 'mut', 'else']);

/** If `opener` is the `(` of a macro call `name!(..)`, or its `[` or `{`, the token index of `name`. */
export function macroBefore(tokens: Tokens, opener: number): number | undefined {
  const name = opener - 2;
  const isCall = tokens.isOpener(opener) && tokens.kind(opener - 1) === Kind.Bang && tokens.kind(name) === Kind.Word;
  return isCall && !BEFORE_NEGATION.has(tokens.word(name)) ? name : undefined;
}

/** Whether a token is the name in `name!(..)`. */
export function isMacroCall(tokens: Tokens, name: number): boolean {
  return macroBefore(tokens, name + 2) === name;
}

/** The token that names each macro called in `from..to`. */
export function macroCallsIn(tokens: Tokens, from: number, to: number): number[] {
  const calls: number[] = [];
  for (let at = from; at < to; at++) if (isMacroCall(tokens, at)) calls.push(at);
  return calls;
}

/** Whether an opening bracket holds the input of a macro call. */
export function isMacroInput({ tokens, index }: Token): boolean {
  return macroBefore(tokens, index) !== undefined;
}

function isInDefinition({ parent }: Token): boolean {
  const bang = parent?.previous.previous;
  return bang !== undefined && bang.is('!') && bang.previous.is('macro_rules');
}

/** Whether an opening bracket holds the left side of a rule of `macro_rules!`. */
export function isMatcher(group: Token): boolean {
  return group.nextTree.is('=>') && isInDefinition(group);
}

/** Whether an opening bracket holds the right side of a rule of `macro_rules!`. */
export function isTranscriber(group: Token): boolean {
  return group.previous.is('=>') && isInDefinition(group);
}
