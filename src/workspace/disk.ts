import { isAscii, isUtf8, transcode } from 'node:buffer';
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
function decode(file: string, bytes: Buffer): string {
  refuseIfTooLarge(file, bytes.length);
  const mark = bytes.length > 1 ? bytes.readUInt16BE(0) : -1;
  // Without a mark, UTF-16 shows as a zero byte beside the first character.
  if (mark === 0xfffe || mark === 0xfeff || bytes[0] === 0 || bytes[1] === 0) {
    throw new FileError(file, 'not UTF-8: it looks like UTF-16 or UTF-32; save it as UTF-8');
  }
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (!isUtf8(bytes)) {
    const line = firstInvalidLine(bytes);
    throw new FileError(
      file,
      `not UTF-8: line ${line} has bytes of another encoding, such as Latin-1; save it as UTF-8`,
    );
  }
  // Several times as fast as decoding directly.
  return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
}

/** Most files are read once and dropped, so they share a buffer. */
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

function readBytes(file: string, descriptor: number): Buffer {
  const length = fs.readSync(descriptor, scratch, 0, scratch.length, 0);
  // One read may return less than there is, so only a second one proves the end.
  if (length < scratch.length && fs.readSync(descriptor, scratch, length, 1, length) === 0)
    return scratch.subarray(0, length);
  const stats = fs.fstatSync(descriptor);
  if (!stats.isFile()) throw new FileError(file, 'not a regular file');
  refuseIfTooLarge(file, stats.size);
  return fs.readFileSync(descriptor);
}

export function readText(file: string): string {
  return onFile(file, () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      return decode(file, readBytes(file, descriptor));
    } finally {
      fs.closeSync(descriptor);
    }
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

export function exists(file: string): boolean {
  return fs.existsSync(file);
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
    // Asking first is cheaper than an exception.
    return exists(directory) ? fs.readdirSync(directory).sort() : [];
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
