const SHEBANG = /^\uFEFF?#!(?!\s*(\[|\/[/*])).*/;
/** Blank lines, then a line of three or more dashes that may name a language. */
const OPENING_FENCE = /\uFEFF?(?:\s*\n)?(-{3,})(?!-)[^\n]*\n/y;

interface Preamble {
  frontmatter: string | undefined;
  end: number;
}

/** What may stand before the Rust in a file: a `#!` line, and the manifest of a cargo script between two fences. */
function preambleOf(text: string): Preamble {
  const afterShebang = SHEBANG.exec(text)?.[0].length ?? 0;
  OPENING_FENCE.lastIndex = afterShebang;
  const fence = OPENING_FENCE.exec(text)?.[1];
  const start = OPENING_FENCE.lastIndex;
  const closing = fence === undefined ? -1 : text.indexOf(`\n${fence}`, start - 1);
  if (fence === undefined || closing < 0) return { frontmatter: undefined, end: afterShebang };
  return { frontmatter: text.slice(start, closing + 1), end: closing + 1 + fence.length };
}

/** Where Rust starts in a file. */
export function codeStart(text: string): number {
  return preambleOf(text).end;
}

/** The TOML at the top of a cargo script. */
export function frontmatterOf(text: string): string | undefined {
  return preambleOf(text).frontmatter;
}
