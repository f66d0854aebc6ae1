// Reads `// rpit-migrate: ignore` comments. Each comment covers the item or statement below it, including everything
// inside.
import { RULE_NAMES } from '../rules/index.js';
import { memoize } from '../support/collections.js';
import { FileError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { headOfStatement } from '../syntax/items/statements.js';
import { commentsIn } from '../syntax/lex/comments.js';
import { Token } from '../syntax/lex/token.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { Source } from '../syntax/source.js';

/** Stands for all rules, when an ignore comment names none. */
const EVERYTHING = '*';
const DIRECTIVE = /^\/[/*]\s*rpit-migrate:\s*(.*?)\s*(?: --.*|\*\/)?$/;
const MAX_COMMENT_LENGTH = 1024;

/**
 * Whether a name is one of our rules or looks like a rustc lint. A rule spelled with underscores, like
 * `captures_trick`, is rejected as a typo.
 */
function isKnownName(name: string): boolean {
  const isRule = (wanted: string): boolean => RULE_NAMES.some((rule) => rule === wanted);
  return isRule(name) || (/^[a-z\d]+(_[a-z\d]+)+$/.test(name) && !isRule(name.replaceAll('_', '-')));
}

function namesInDirective(file: string, directive: string): string[] {
  const [command = '', ...names] = directive.split(/[\s,()[\]:=]+/).filter(Boolean);
  const unknown = names.find((name) => !isKnownName(name));
  const error =
    command !== 'ignore'
      ? unknownName('directive', command, ['ignore'])
      : unknown && unknownName('rule', unknown, RULE_NAMES);
  if (error) throw new FileError(file, `in the comment "rpit-migrate: ${directive}": ${error}`);
  return names.length > 0 ? names : [EVERYTHING];
}

/** The rule names in the ignore comments above the innermost item or statement that contains a token. */
function namesAbove({ path, code, tokens }: Source, token: Token): string[] {
  const { first, afterAttributes } = headOfStatement(token);
  const { previous } = first;
  const from = previous.span.end;
  return commentsIn(tokens, from, afterAttributes.span.start).flatMap(({ start, end }) => {
    const directive = DIRECTIVE.exec(code.slice(start, Math.min(end, start + MAX_COMMENT_LENGTH)))?.[1];
    // A `//` comment at the end of a line of code belongs to that line, not to the statement below.
    const followsCode = previous.kind !== 0 && !previous.isOpener && !code.slice(from, start).includes('\n');
    const isTrailing = followsCode && code.startsWith('//', start);
    return directive === undefined || isTrailing ? [] : namesInDirective(path, directive);
  });
}

const hasDirectives = memoize(({ code }: Source): boolean => code.includes('rpit-migrate:'));

/**
 * Whether an ignore comment turns off the rule or rustc lint `name` at a span. Throws a `FileError` if the comment is
 * malformed.
 */
export function isOptedOut(source: Source, { start }: Span, name: string): boolean {
  if (!hasDirectives(source)) return false;
  const token = new Token(source.tokens, source.tokens.at(start));
  const names = [token, ...token.ancestors].flatMap((one) => namesAbove(source, one));
  return names.includes(name) || names.includes(EVERYTHING);
}
