import path from 'node:path';
import { unique } from '../../support/collections.js';
import type { Source } from '../source.js';
import { literalAt, stringPartsAt, type StringPart, textOf } from '../lex/strings.js';
import { Kind, type Tokens } from '../lex/tokens.js';

/**
 * A wildcard in a path, for a part that is known only at compile time. It is NUL because no file name can contain that.
 */
const ANY = '\0';

/** Macros of well-known crates that include what a build script wrote. */
const OUTPUT_MACROS = ['include_proto', 'include_modules', 'include_scaffolding', 'lalrpop_mod'];
const MAY_INCLUDE_OUTPUT = new RegExp(`(?:include\\s*!\\s*[([{]\\s*[^"\\s]|(?:${OUTPUT_MACROS.join('|')})\\s*!)`);

/** The first token of the input to each call of a macro. */
function inputsOf(tokens: Tokens, macro: string): number[] {
  const calls = tokens.occurrences(macro).filter((at) => tokens.kind(at + 1) === Kind.Bang && tokens.isOpener(at + 2));
  return calls.map((at) => at + 3);
}

function isFromBuild(part: StringPart | undefined): boolean {
  return part?.kind === 'env' && part.name !== 'CARGO_MANIFEST_DIR';
}

function patternAt(file: Source, first: number, manifestDirectory: string | undefined): string | undefined {
  const parts = stringPartsAt(file.tokens, first);
  if (isFromBuild(parts[0]) || (parts[0]?.kind === 'env' && manifestDirectory === undefined)) return undefined;
  const texts = parts.map((part) =>
    part.kind === 'literal' ? textOf(part.runs) : part.kind === 'env' && !isFromBuild(part) ? manifestDirectory : ANY,
  );
  return path.resolve(path.dirname(file.path), texts.join(''));
}

/**
 * The path that a macro like `include_str!` is given, starting at the token `first`. Undefined if any part of the path
 * is unknown.
 */
export function includedPath(file: Source, first: number, manifestDirectory: string | undefined): string | undefined {
  const pattern = patternAt(file, first, manifestDirectory);
  return pattern?.includes(ANY) ? undefined : pattern;
}

/**
 * The paths that a file loads with `include!`, `include_str!`, `#[path]` and the like. A path may contain wildcards, so
 * match it with `pathMatcher`.
 */
export interface LoadedPaths {
  asData: string[];
  asCode: string[];
}

function fillsGaps(pattern: string, file: string): boolean {
  const [head = '', ...rest] = pattern.split(ANY);
  const tail = rest.pop() ?? '';
  let from = head.length;
  for (const middle of rest) {
    const at = file.indexOf(middle, from);
    if (at < 0) return false;
    from = at + middle.length;
  }
  return file.startsWith(head) && file.slice(from).endsWith(tail);
}

/**
 * Returns a test for whether a file matches one of `paths`. `identify` resolves the symlinks in a path that has no
 * wildcard.
 */
export function pathMatcher(paths: readonly string[], identify: (file: string) => string): (file: string) => boolean {
  const whole = new Set(paths.filter((one) => !one.includes(ANY)).map(identify));
  const patterns = unique(paths.filter((one) => one.includes(ANY)));
  return (file) => whole.has(file) || patterns.some((pattern) => fillsGaps(pattern, file));
}

/**
 * Every string literal in a file that ends in `.rs`, as a path. When a macro does `include!($path)`, any of them could
 * be the argument.
 */
function pathsInStrings({ tokens, path: file }: Source): string[] {
  const found: string[] = [];
  for (let at = tokens.indexOf(Kind.Literal, 0); at >= 0; at = tokens.indexOf(Kind.Literal, at + 1)) {
    const value = literalAt(tokens, at);
    if (value?.endsWith('.rs')) found.push(path.resolve(path.dirname(file), value));
  }
  return found;
}

/** The paths that a file loads as code or as data, anywhere in the file, even inside macros. */
export function pathsLoadedBy(file: Source, manifestDirectory: string | undefined): LoadedPaths {
  if (!/\binclude(_str|_bytes)?\s*!|[[,]\s*path\s*=/.test(file.code)) return { asData: [], asCode: [] };
  const { tokens } = file;
  const pathsAt = (inputs: number[]): string[] => {
    const patterns = inputs.flatMap((first) => patternAt(file, first, manifestDirectory) ?? []);
    const isWhole = (pattern: string): boolean => pattern === path.join(path.dirname(file.path), ANY);
    return [...patterns.filter((one) => !isWhole(one)), ...(patterns.some(isWhole) ? pathsInStrings(file) : [])];
  };
  const isAttribute = (at: number): boolean =>
    tokens.kind(at + 1) === Kind.Equals &&
    (tokens.kind(at - 2) === Kind.Hash || tokens.is(tokens.group(at) - 1, 'cfg_attr'));
  const modulePaths = tokens.occurrences('path').flatMap((at) => (isAttribute(at) ? at + 2 : []));
  return {
    asData: pathsAt([...inputsOf(tokens, 'include_str'), ...inputsOf(tokens, 'include_bytes')]),
    asCode: pathsAt([...inputsOf(tokens, 'include'), ...modulePaths]),
  };
}

/** Whether a file includes code that a build script generated. */
export function includesBuildOutput(file: Source): boolean {
  if (!MAY_INCLUDE_OUTPUT.test(file.code)) return false;
  const { tokens } = file;
  return (
    inputsOf(tokens, 'include').some((first) => isFromBuild(stringPartsAt(tokens, first)[0])) ||
    OUTPUT_MACROS.some((macro) => inputsOf(tokens, macro).length > 0)
  );
}

/** A quick test, without lexing, for whether a file may include another file or a build script's output. */
export function mayInclude(text: string): boolean {
  return (text.includes('include') && /\binclude\w*\s*!/.test(text)) || /lalrpop_mod|doctest!/.test(text);
}

const LOADED_PATH = /(?:\binclude!\s*[([{][^;]{0,200}?|[[,]\s*path\s*=\s*r?#*)"([^"\n]*)"#*\s*[)\]}]/g;

/**
 * A quick test, without lexing, for whether a file may load code that the directory walk skips: a file not named `.rs`,
 * or in a folder like `vendor`.
 */
export function mayLoadUnwalked(text: string): boolean {
  if (!text.includes('include!') && !text.includes('[path') && !text.includes(', path')) return false;
  return [...text.matchAll(LOADED_PATH)].some(
    ([, file = '']) => !file.endsWith('.rs') || /vendor|target|node_modules/.test(file),
  );
}

/** The Markdown files that a file turns into documentation with a macro such as `doc_comment::doctest!`. */
export function markdownInMacros({ tokens, path: file }: Source): string[] {
  const found: string[] = [];
  for (let at = tokens.indexOf(Kind.Literal, 0); at >= 0; at = tokens.indexOf(Kind.Literal, at + 1)) {
    const value = tokens.spelling(at).endsWith('.md"') ? literalAt(tokens, at) : undefined;
    const inner = tokens.group(at);
    const call = tokens.is(inner - 2, 'include_str') ? tokens.group(inner) : inner;
    if (value && tokens.kind(call - 1) === Kind.Bang && /doc|readme/i.test(tokens.word(call - 2)))
      found.push(path.resolve(path.dirname(file), value));
  }
  return found;
}
