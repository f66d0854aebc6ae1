const SHEBANG = /^\uFEFF?#!(?!\s*(\[|\/[/*])).*/;
/**
 * Matches the start of a cargo script's frontmatter: any blank lines, then three or more dashes and an optional
 * language name.
 */
const OPENING_FENCE = /\uFEFF?(?:\s*\n)?(-{3,})(?!-)[^\n]*\n/y;

interface Preamble {
  frontmatter: string | undefined;
  end: number;
}

/**
 * Reads what may come before the Rust code in a file: a `#!` line, and a cargo script's manifest between two `---`
 * lines.
 */
function preambleOf(text: string): Preamble {
  const afterShebang = SHEBANG.exec(text)?.[0].length ?? 0;
  OPENING_FENCE.lastIndex = afterShebang;
  const fence = OPENING_FENCE.exec(text)?.[1];
  const start = OPENING_FENCE.lastIndex;
  const closing = fence === undefined ? -1 : text.indexOf(`\n${fence}`, start - 1);
  if (fence === undefined || closing < 0) return { frontmatter: undefined, end: afterShebang };
  return { frontmatter: text.slice(start, closing + 1), end: closing + 1 + fence.length };
}

/** The offset at which a file's Rust code starts, after any `#!` line and frontmatter. */
export function codeStart(text: string): number {
  return preambleOf(text).end;
}

/** The TOML at the top of a cargo script. */
export function frontmatterOf(text: string): string | undefined {
  return preambleOf(text).frontmatter;
}
