// Finds where a fragment such as `$e:expr` ends in a macro's input. No parser is needed, because Rust allows only a few
// tokens to follow each kind of fragment:
// https://doc.rust-lang.org/reference/macros-by-example.html#follow-set-ambiguity-restrictions
import { Kind } from '../lex/tokens.js';
import { isMetavariable, isParsedFragment, type MacroTree } from './token-trees.js';

const AFTER_EXPRESSION = [',', ';', '=>'];
const AFTER_PATTERN = [...AFTER_EXPRESSION, '=', 'if', 'in'];
const AFTER_TYPE = [...AFTER_EXPRESSION, '=', '|', ':', '>', '>>', '{', 'as', 'where'];
const NEVER_FIRST = /^(?:[@$~=?.:%/^+>]|=>|->|enum|mod|pub|struct|trait|type|use)$/;
const ONLY_FIRST_IN_TYPES = ['dyn', 'extern', 'fn', 'impl'];

function angleDepthChange(text: string): number {
  return /^<+$/.test(text) ? text.length : /^>+$/.test(text) ? -text.length : 0;
}

/** The index of the first of `followers` that is outside generic arguments and the parameters of a closure. */
function endBefore(input: readonly MacroTree[], from: number, followers: readonly string[], isType: boolean): number {
  let angles = 0;
  let isInClosureParameters = false;
  let at = from;
  for (let tree = input[at]; tree; tree = input[++at]) {
    const { text } = tree;
    const before = at > from ? input[at - 1]?.text : undefined;
    if (angles <= 0 && !isInClosureParameters && followers.includes(text)) break;
    if (text === '|') isInClosureParameters = followers === AFTER_EXPRESSION && [undefined, 'move'].includes(before);
    if (isType || angles > 0 || before === '::') angles += angleDepthChange(text);
  }
  return at;
}

function endOfItem(input: readonly MacroTree[], from: number): number | undefined {
  for (let at = from; at < input.length; at++) {
    const text = input[at]?.text;
    if (text === ';' || (text === '{' && input[at + 1]?.text !== ';')) return at + 1;
  }
  return undefined;
}

/**
 * Whether a fragment of this kind is passed on as plain tokens. rustc parses every other kind, so its tokens must be
 * valid Rust.
 */
export function keepsTokens(specifier: string): boolean {
  return ['tt', 'ident', 'lifetime'].includes(specifier);
}

/** The index after the fragment that starts at `from`, or undefined if none of that kind starts there. */
export function endOfFragment(specifier: string, input: readonly MacroTree[], from: number): number | undefined {
  const [first, second] = [input[from], input[from + 1]];
  if (specifier === 'vis') {
    if (first?.text === 'pub') return from + (second?.text === '(' ? 2 : 1);
    return first && (isParsedFragment(first) ? first.token.is('pub') : /^\$.*vis/.test(first.text)) ? from + 1 : from;
  }
  if (!first) return undefined;
  const { text, token } = first;
  const single = (isMatch: boolean): number | undefined => (isMatch || isMetavariable(first) ? from + 1 : undefined);
  const upTo = (followers: readonly string[], isType = false): number | undefined => {
    const cannotStart = NEVER_FIRST.test(text) || (!isType && ONLY_FIRST_IN_TYPES.includes(text));
    const end = endBefore(input, from, followers, isType);
    return end === from || (cannotStart && specifier !== 'stmt') ? undefined : end;
  };
  switch (specifier) {
    case 'tt':
      return from + 1;
    case 'ident':
      return single(token.isWord && text === token.text && text !== '_');
    case 'lifetime':
      return single(token.kind === Kind.Lifetime);
    case 'literal':
      return text === '-' ? from + 2 : single(token.kind === Kind.Literal || /^(true|false|[bc]["'][^]*)$/.test(text));
    case 'block':
      return single(token.is('{'));
    case 'item':
      return single(isParsedFragment(first)) ?? endOfItem(input, from);
    case 'ty':
    case 'path':
      return upTo(AFTER_TYPE, true);
    case 'pat':
    case 'pat_param':
      return upTo(specifier === 'pat' ? AFTER_PATTERN : [...AFTER_PATTERN, '|']);
    default:
      return upTo(AFTER_EXPRESSION);
  }
}
