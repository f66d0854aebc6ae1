import ignore from 'ignore';
import { cached } from '../../../support/collections.js';

/** True if the last pattern that matches a relative path selects it, false if it is a `!` pattern, else undefined. */
export type Matcher = (relative: string, isDirectory: boolean) => boolean | undefined;

/**
 * Git matches bytes, in whatever encoding, and folds only ASCII. So each other byte becomes one private character,
 * which has no case and is no space.
 */
export function byteText(text: Buffer | string): string {
  if (typeof text === 'string' && !/[\u0080-\uffff]/.test(text)) return text;
  return Buffer.from(text)
    .toString('latin1')
    .replace(/[\u0080-\u00ff]/g, (byte) => String.fromCharCode(0xe000 + byte.charCodeAt(0)));
}

/** Matches a path by itself, whatever the patterns say of its folders: another file may have re-included those. */
export function matcherOf(patterns: readonly string[], ignoreCase: boolean): Matcher {
  const matchers = new Map<number, ignore.Ignore>();
  // The library passes a folder's verdict down, so the folders of the first levels are spared by rules of their own.
  const sparing = (levels: number): ignore.Ignore =>
    cached(matchers, levels, () =>
      ignore({ ignoreCase, allowRelativePaths: true })
        .add(patterns)
        .add(Array.from({ length: levels }, (_, level) => `!/${'*/'.repeat(level + 1)}`)),
    );
  return (relative, isDirectory) => {
    const subject = byteText(relative) + (isDirectory ? '/' : '');
    const first = sparing(0).test(subject);
    const { ignored, unignored } = first.ignored ? sparing(relative.split('/').length - 1).test(subject) : first;
    return ignored || (unignored ? false : undefined);
  };
}

/** Whether a wildcard matches the whole of a text, in which only `**` crosses a slash. */
export function matchesWhole(wildcard: string, text: string, ignoreCase = false): boolean {
  // An empty step, as in a URL, means nothing to a pattern for files.
  const asPath = (steps: string): string => `root/${steps}`.replace(/\/(?=\/|$)/g, '/\u0001');
  return matcherOf([byteText(asPath(wildcard))], ignoreCase)(asPath(text), false) === true;
}
