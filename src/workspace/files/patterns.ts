import ignore from 'ignore';
import { isInside, portablePath } from '../../support/paths.js';

/** Patterns in .gitignore syntax, relative to a directory. */
export interface Patterns {
  /** True if a pattern matches the path, false if a `!` pattern takes it out again, and undefined if none matches. */
  (file: string, isDirectory?: boolean): boolean | undefined;
}

export function patternsAt(directory: string, lines: readonly string[]): Patterns {
  if (lines.length === 0) return () => undefined;
  const matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(lines);
  return (file, isDirectory = false) => {
    if (file === directory || !isInside(directory, file)) return undefined;
    const { ignored, unignored } = matcher.test(portablePath(directory, file) + (isDirectory ? '/' : ''));
    return ignored || (unignored ? false : undefined);
  };
}

/** Globs as people type them: `./src/gen` means the same as `/src/gen`. */
export function globsAt(directory: string, globs: readonly string[]): Patterns {
  return patternsAt(
    directory,
    globs.map((glob) => glob.replace(/^\.\//, '/')),
  );
}
