import { type Edition, parseEdition } from '../../workspace/manifest/edition.js';

const REST = String.raw`[\w:.!#$%&*+/;<>?@^|~-]`;
const WORD = String.raw`[\w:-]${REST}*`;
const ATTRIBUTE = String.raw`(?:\.${REST}+|(?:${WORD}|"[^"]+")=(?:${REST}+|"[^"]+"))(?=[ \t,}])`;
/**
 * Matches one part of a code fence's info string: separators, a `(comment)`, `{attributes}` with any word before them,
 * or a bare or quoted tag.
 */
const PART = new RegExp(
  String.raw`[ \t,]+|\([^)]*\)|(?:${WORD})?\{(?:[ \t,]|${ATTRIBUTE})*\}|(${WORD})(?=[ \t,(]|$)|"([^"]*)"(?=[ \t,({]|$)`,
  'gy',
);

/**
 * Tags that mark a block as Rust, unless an unknown tag such as `text` came earlier. In that case they even cancel an
 * earlier `rust` tag.
 */
const OVERRULING = /^(should_panic|no_run|ignore|ignore-.*)$/;
const CONFIRMING = /^(test_harness|compile_fail|standalone_crate)$/;
const NEUTRAL = /^(edition.*|rust20(15|18|21|24))$/;

/**
 * The tags of a code fence's info string. Undefined if the string breaks rustdoc's grammar, in which case the block is
 * not Rust.
 */
function tagsOf(info: string): string[] | undefined {
  const parts = [...info.matchAll(PART)];
  const isWhole = parts.reduce((length, [part]) => length + part.length, 0) === info.length;
  return isWhole ? parts.flatMap(([, bare, quoted]) => bare ?? quoted ?? []) : undefined;
}

function isRust(tags: readonly string[]): boolean {
  let isMarked = false;
  let hasForeign = false;
  for (const tag of tags) {
    if (tag === 'rust') isMarked = true;
    else if (OVERRULING.test(tag)) isMarked = !hasForeign;
    else if (CONFIRMING.test(tag)) isMarked ||= !hasForeign;
    else if (!NEUTRAL.test(tag)) hasForeign = true;
  }
  return (isMarked || !hasForeign) && !tags.includes('custom');
}

/** Reads the tags after a code fence. Undefined unless the block is a doctest that rustdoc expects to compile. */
export function readFenceTags(info: string): { edition: Edition | undefined; tags: string[] } | undefined {
  const tags = tagsOf(info);
  if (!tags || !isRust(tags) || tags.includes('compile_fail')) return undefined;
  // If there is also a tag like `ignore-windows`, rustdoc disregards the plain `ignore`.
  if (tags.includes('ignore') && !tags.some((tag) => tag.startsWith('ignore-'))) return undefined;
  return { tags, edition: parseEdition(tags.findLast((tag) => tag.startsWith('edition'))?.slice('edition'.length)) };
}
