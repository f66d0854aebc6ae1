import path from 'node:path';

/** The directory itself, then each one above it. */
export function* ancestors(directory: string): Generator<string> {
  for (let current = directory; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}

/** The path of a directory's entry. It is `path.join` without the cost of normalising. */
export function entryIn(directory: string, name: string): string {
  return directory.endsWith(path.sep) ? directory + name : directory + path.sep + name;
}

/** Whether `file` is the directory itself or lies under it. Both paths must be normalised. */
export function isInside(directory: string, file: string): boolean {
  return file === directory || file.startsWith(entryIn(directory, ''));
}

/** The deepest directory that is or contains each of these absolute paths. */
export function commonAncestor([first = path.sep, ...others]: readonly string[]): string {
  const containsAll = (directory: string): boolean => others.every((other) => isInside(directory, other));
  // Paths on different drives of Windows have no common ancestor.
  return [...ancestors(first)].find(containsAll) ?? path.parse(first).root;
}

/** A relative path with forward slashes, as git, globs and every report expect on any platform. */
export function portablePath(from: string, file: string): string {
  const relative = isInside(from, file) ? file.slice(entryIn(from, '').length) : path.relative(from, file);
  return relative.replaceAll(path.sep, '/');
}
