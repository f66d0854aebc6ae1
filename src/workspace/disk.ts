import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { FileError, onFile } from './errors.js';
import { MAX_FILE_BYTES } from './limits.js';

function refuseIfTooLarge(file: string, size: number): void {
  if (size > MAX_FILE_BYTES) throw new FileError(file, `larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
}

function firstInvalidLine(bytes: Buffer): number {
  let line = 1;
  for (let start = 0; ; line++) {
    const end = bytes.indexOf(10, start);
    if (end < 0 || !isUtf8(bytes.subarray(start, end))) return line;
    start = end + 1;
  }
}

/** Strict UTF-8, as rustc and cargo demand. A byte-order mark stays in the text. */
export function decode(file: string, bytes: Buffer): string {
  refuseIfTooLarge(file, bytes.length);
  const mark = bytes.length > 1 ? bytes.readUInt16BE(0) : -1;
  // Without a mark, UTF-16 shows as a zero byte beside the first character.
  if (mark === 0xfffe || mark === 0xfeff || bytes[0] === 0 || bytes[1] === 0) {
    throw new FileError(file, 'not UTF-8: it looks like UTF-16 or UTF-32; save it as UTF-8');
  }
  if (!isUtf8(bytes)) {
    const line = firstInvalidLine(bytes);
    throw new FileError(
      file,
      `not UTF-8: line ${line} has bytes of another encoding, such as Latin-1; save it as UTF-8`,
    );
  }
  return bytes.toString('utf8');
}

export function readText(file: string): string {
  return onFile(file, () => {
    const stats = fs.statSync(file);
    if (!stats.isFile()) throw new FileError(file, 'not a regular file');
    refuseIfTooLarge(file, stats.size);
    return decode(file, fs.readFileSync(file));
  });
}

export async function readStream(name: string, stream: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    refuseIfTooLarge(name, size);
  }
  return decode(name, Buffer.concat(chunks));
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    // Unreachable for another reason (a loop, no permission): to a look-up, that is absent too.
    return undefined;
  }
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

export function realPath(file: string): string {
  return onFile(file, () => fs.realpathSync.native(file));
}

export function listDirectory(directory: string): fs.Dirent[] {
  return onFile(directory, () => fs.readdirSync(directory, { withFileTypes: true }));
}

/** The names in a directory, sorted; none if it is absent. */
export function namesIn(directory: string): string[] {
  try {
    return fs.readdirSync(directory).sort();
  } catch {
    return [];
  }
}

/** The directory itself, then each one above it. */
export function* ancestors(directory: string): Generator<string> {
  for (let current = directory; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}

export function isInside(directory: string, file: string): boolean {
  return file === directory || file.startsWith(directory.endsWith(path.sep) ? directory : directory + path.sep);
}

/** A relative path with forward slashes, as git, globs and every report expect on any platform. */
export function portablePath(from: string, file: string): string {
  return path.relative(from, file).split(path.sep).join('/');
}
