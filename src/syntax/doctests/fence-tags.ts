import { type Edition, parseEdition } from '../../workspace/manifest/edition.js';

const REST = String.raw`[\w:.!#$%&*+/;<>?@^|~-]`;
const WORD = String.raw`[\w:-]${REST}*`;
const ATTRIBUTE = String.raw`(?:\.${REST}+|(?:${WORD}|"[^"]+")=(?:${REST}+|"[^"]+"))(?=[ \t,}])`;
/** Separators, a comment, attributes in braces (which swallow a word before them), or a tag, bare or in quotes. */
const PART = new RegExp(
  String.raw`[ \t,]+|\([^)]*\)|(?:${WORD})?\{(?:[ \t,]|${ATTRIBUTE})*\}|(${WORD})(?=[ \t,(]|$)|"([^"]*)"(?=[ \t,({]|$)`,
  'gy',
);

/** Tags that show a block to be Rust unless a foreign tag came first. These then even undo a `rust` before them. */
const OVERRULING = /^(should_panic|no_run|ignore|ignore-.*)$/;
const CONFIRMING = /^(test_harness|compile_fail|standalone_crate)$/;
const NEUTRAL = /^(edition.*|rust20(15|18|21|24))$/;

/** Undefined if the text breaks rustdoc's grammar, which makes the block foreign. */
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

/** What the text after a fence says of a block that rustdoc expects to compile; undefined for any other block. */
export function readFenceTags(info: string): { edition: Edition | undefined; tags: string[] } | undefined {
  const tags = tagsOf(info);
  if (!tags || !isRust(tags) || tags.includes('compile_fail')) return undefined;
  // Beside `ignore-windows`, a plain `ignore` counts for nothing.
  if (tags.includes('ignore') && !tags.some((tag) => tag.startsWith('ignore-'))) return undefined;
  return { tags, edition: parseEdition(tags.findLast((tag) => tag.startsWith('edition'))?.slice('edition'.length)) };
}
