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

export function isInside(directory: string, file: string): boolean {
  return file === directory || file.startsWith(entryIn(directory, ''));
}

/** A relative path with forward slashes, as git, globs and every report expect on any platform. */
export function portablePath(from: string, file: string): string {
  const relative = isInside(from, file) ? file.slice(entryIn(from, '').length) : path.relative(from, file);
  return relative.replaceAll(path.sep, '/');
}
