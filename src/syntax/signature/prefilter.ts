import { lazy } from '../../support/collections.js';

// In a `#[doc]` string, an escape such as `\n` may stand right before a word.
const LANDMARKS = /(?:\b|(?<=\\[nrt]))(?:impl|where)\b|\w\s*!\s*[([{]|\/\/.*|\/\*|->|[<>[\]{};]/g;

/** Most return types: one line up to a `;` or a brace that is no const argument, with no `impl`, macro, comment or array. */
const PLAIN_RETURN_TYPE = /(?:(?!impl)[^{};![/\n]){0,400}(?:[;}]|(?<![<,=]\s*)\{)/y;

/** Reads on from an arrow, leaving LANDMARKS where the return type ends at the latest. */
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
 * A quick test on raw text that lets most files go unread: does `impl` or a macro follow a `->` before the body?
 * It errs only towards yes. Comments are searched too, for doctests.
 */
export function mayReturnImplTrait(text: string): boolean {
  const lastImpl = lazy(() => text.lastIndexOf('impl'));
  for (let arrow = text.indexOf('->'); arrow >= 0;) {
    PLAIN_RETURN_TYPE.lastIndex = arrow + 2;
    const isPlain = PLAIN_RETURN_TYPE.test(text);
    if (!isPlain && mayBeInReturnType(text, arrow + 2, lastImpl)) return true;
    arrow = text.indexOf('->', (isPlain ? PLAIN_RETURN_TYPE : LANDMARKS).lastIndex);
  }
  // A macro's `-> $t` is a site only if some call passes it one.
  return (
    text.includes('$') && text.includes('macro_rules') && /->[^{;]{0,200}\$/.test(text) && /[(,:=>]\s*impl\s/.test(text)
  );
}
