// Reads a `.gitignore` with the `ignore` package, for the places where git cannot be asked.
import path from 'node:path';
import ignore from 'ignore';
import { cached } from '../../../support/collections.js';
import { portablePath } from '../../../support/paths.js';
import { bytesOf, isLink } from '../disk.js';
import type { PathPatterns } from '../patterns.js';

/**
 * Git matches bytes, whatever their encoding. To do the same with strings, each byte that is not ASCII becomes one
 * character of Unicode's private use area.
 */
function oneCharacterPerByte(text: Buffer | string): string {
  if (typeof text === 'string' && !/[\u0080-\uffff]/.test(text)) return text;
  return Buffer.from(text)
    .toString('latin1')
    .replace(/[\u0080-\u00ff]/g, (byte) => String.fromCharCode(0xe000 + byte.charCodeAt(0)));
}

const BYTE_ORDER_MARK = oneCharacterPerByte('\uFEFF');

function linesOf(bytes: Buffer): string[] {
  const text = oneCharacterPerByte(bytes);
  const lines = text.slice(text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0).split('\n');
  // For git a zero byte ends a pattern, which matters in a file that was saved as UTF-16.
  return lines.map((line) => line.replace(/\0.*|\r$/s, ''));
}

/**
 * The patterns of an ignore file, relative to `directory`. A path is matched on its own, even if these patterns ignore
 * one of its parent folders, because a `.gitignore` further down may have re-included that folder.
 */
export function readIgnoreFile(directory: string, name: string): PathPatterns | undefined {
  const file = path.join(directory, name);
  // Git does not follow a `.gitignore` that is a symbolic link.
  const bytes = isLink(file) ? undefined : bytesOf(file);
  if (!bytes) return undefined;
  const lines = linesOf(bytes);
  const matchers = new Map<number, ignore.Ignore>();
  // The `ignore` package ignores everything in an ignored folder. Adding `!/*/`, `!/*/*/` and so on turns that off.
  const reincludingFolders = (depth: number): ignore.Ignore =>
    cached(matchers, depth, () =>
      ignore({ ignoreCase: false, allowRelativePaths: true })
        .add(lines)
        .add(Array.from({ length: depth }, (_, level) => `!/${'*/'.repeat(level + 1)}`)),
    );
  return (entry, isDirectory = false) => {
    const relative = portablePath(directory, entry);
    const subject = oneCharacterPerByte(relative) + (isDirectory ? '/' : '');
    const plain = reincludingFolders(0).test(subject);
    const parentCount = relative.split('/').length - 1;
    const { ignored, unignored } = plain.ignored ? reincludingFolders(parentCount).test(subject) : plain;
    return ignored || (unignored ? false : undefined);
  };
}
