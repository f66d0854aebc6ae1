import { lazy } from '../../support/collections.js';

// The text that matters when looking for the end of a return type. In a `#[doc]` string, a word may directly follow an
// escape such as `\n`.
const LANDMARKS = /(?:\b|(?<=\\[nrt]))(?:impl|where)\b|\w\s*!\s*[([{]|\/\/.*|\/\*|->|[<>[\]{};]/g;

/**
 * A fast path for most return types: a single line that ends at a `;` or the function's body, with no `impl`, macro,
 * comment or array.
 */
const PLAIN_RETURN_TYPE = /(?:(?!impl)[^{};![/\n]){0,400}(?:[;}]|(?<![<,=]\s*)\{)/y;

/**
 * Whether the return type that starts at `from` may contain `impl` or a macro. If not, `LANDMARKS.lastIndex` is left at
 * or after the type's end.
 */
function mayBeInReturnType(text: string, from: number, lastImpl: () => number): boolean {
  let brackets = 0;
  let angles = 0;
  LANDMARKS.lastIndex = from;
  for (let match = LANDMARKS.exec(text); match; match = LANDMARKS.exec(text)) {
    const [landmark] = match;
    const isNested = brackets > 0 || angles > 0;
    if (landmark.startsWith('//') ? /impl\b/.test(landmark) : landmark === 'impl' || landmark.includes('!'))
      return true;
    // A block comment or a const argument can hold anything.
    if (landmark === '/*' || (landmark === '{' && isNested)) return lastImpl() > from;
    if (['{', '}', 'where'].includes(landmark) || (landmark === ';' && brackets === 0)) return false;
    if (landmark === '[' || landmark === ']') brackets = Math.max(0, brackets + (landmark === '[' ? 1 : -1));
    else if (brackets === 0 && (landmark === '<' || landmark === '>'))
      angles = Math.max(0, angles + (landmark === '<' ? 1 : -1));
  }
  LANDMARKS.lastIndex = text.length;
  return false;
}

/**
 * A quick test, without lexing, for whether `impl` or a macro appears between a `->` and a function's body. It lets us
 * skip most files. There are false positives but no false negatives. Comments are searched too, for doctests.
 */
export function mayReturnImplTrait(text: string): boolean {
  const lastImpl = lazy(() => text.lastIndexOf('impl'));
  for (let arrow = text.indexOf('->'); arrow >= 0;) {
    PLAIN_RETURN_TYPE.lastIndex = arrow + 2;
    const isPlain = PLAIN_RETURN_TYPE.test(text);
    if (!isPlain && mayBeInReturnType(text, arrow + 2, lastImpl)) return true;
    arrow = text.indexOf('->', (isPlain ? PLAIN_RETURN_TYPE : LANDMARKS).lastIndex);
  }
  // In a macro, `-> $t` can be an `impl Trait` only if some call passes an `impl ..` type.
  return (
    text.includes('$') && text.includes('macro_rules') && /->[^{;]{0,200}\$/.test(text) && /[(,:=>]\s*impl\s/.test(text)
  );
}
