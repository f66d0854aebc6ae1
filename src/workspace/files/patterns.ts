import ignore from 'ignore';
import { isInside, portablePath } from '../../support/paths.js';

/** Patterns in .gitignore syntax, relative to a directory. */
export interface PathPatterns {
  /** True if a pattern matches the path, false if a `!` pattern re-includes it, and undefined if none matches. */
  (file: string, isDirectory?: boolean): boolean | undefined;
}

export function patternsAt(directory: string, lines: readonly string[]): PathPatterns {
  if (lines.length === 0) return () => undefined;
  const matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(lines);
  return (file, isDirectory = false) => {
    if (file === directory || !isInside(directory, file)) return undefined;
    const { ignored, unignored } = matcher.test(portablePath(directory, file) + (isDirectory ? '/' : ''));
    return ignored || (unignored ? false : undefined);
  };
}

/** Like `patternsAt`, for globs that a user typed: `./src/gen` means the same as `/src/gen`. */
export function globsAt(directory: string, globs: readonly string[]): PathPatterns {
  return patternsAt(
    directory,
    globs.map((glob) => glob.replace(/^\.\//, '/')),
  );
}
