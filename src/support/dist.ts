/**
 * The URL of a file in `dist`. This module is two folders deep both in `src` and in the bundle, so one path serves
 * both.
 */
export function inDist(name: string): URL {
  return new URL(`../../dist/${name}`, import.meta.url);
}
