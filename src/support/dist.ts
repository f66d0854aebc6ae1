/** A file in `dist`. This module is two folders deep both as source and in the bundle, so one path serves both. */
export function inDist(name: string): URL {
  return new URL(`../../dist/${name}`, import.meta.url);
}
