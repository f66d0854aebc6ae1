// Reads files and directories. Functions that call `locate` also see mounted trees, such as a git revision
// (`mounts.ts`).
import fs from 'node:fs';
import { attempt, FileError, onFile } from '../../support/errors.js';
import { entryIn } from '../../support/paths.js';
import { decode, refuseIfTooLarge } from './encoding.js';
import { locate, type MountedEntry } from './mounts.js';

/** One buffer serves all small files, because each is decoded before the next is read. */
const sharedBuffer = Buffer.allocUnsafeSlow(256 * 1024);

function readBytes(file: string, descriptor: number): Buffer {
  const length = fs.readSync(descriptor, sharedBuffer, 0, sharedBuffer.length, 0);
  // A read may return fewer bytes than the file has, so only a second, empty read proves that we reached the end.
  if (length < sharedBuffer.length && fs.readSync(descriptor, sharedBuffer, length, 1, length) === 0)
    return sharedBuffer.subarray(0, length);
  const stats = fs.fstatSync(descriptor);
  if (!stats.isFile()) throw new FileError(file, 'not a regular file');
  refuseIfTooLarge(file, stats.size);
  return fs.readFileSync(descriptor);
}

function located(file: string): MountedEntry {
  const entry = locate(file);
  if (!entry) throw new FileError(file, 'no such file or directory');
  return entry;
}

export function readText(file: string): string {
  const entry = located(file);
  if (entry.kind === 'file') return decode(file, entry.read());
  return onFile(file, () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const descriptor = fs.openSync(entry.path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      return decode(file, readBytes(file, descriptor));
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** The bytes of a regular file on the real disk, never in a mounted tree. Undefined if there is none to read. */
export function bytesOf(file: string): Buffer | undefined {
  return isFile(file) ? attempt(() => onFile(file, () => fs.readFileSync(file))) : undefined;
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
    // A file behind a link loop, or in a folder that we may not read, is treated as missing.
    return undefined;
  }
}

export function exists(file: string): boolean {
  const entry = locate(file);
  return entry?.kind === 'disk' ? fs.existsSync(entry.path) : entry !== undefined;
}

/** Tests whether one particular directory has an entry with the given name. */
export type DirectoryEntryTest = (name: string) => boolean;

export function hasEntryIn(directory: string): DirectoryEntryTest {
  return (name) => exists(entryIn(directory, name));
}

export function isFile(file: string): boolean {
  const entry = locate(file);
  return entry?.kind === 'disk' ? (statOf(entry.path)?.isFile() ?? false) : entry?.kind === 'file';
}

export function isLink(file: string): boolean {
  return attempt(() => onFile(file, () => fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink())) ?? false;
}

export function realPath(file: string): string {
  const { kind, path } = located(file);
  return kind === 'disk' ? onFile(file, () => fs.realpathSync.native(path)) : path;
}

export function listDirectory(directory: string): fs.Dirent[] {
  return onFile(directory, () => fs.readdirSync(directory, { withFileTypes: true }));
}

/** The names in a directory, sorted; none if it is absent. */
export function namesIn(directory: string): string[] {
  const entry = locate(directory);
  if (entry?.kind !== 'disk') return entry?.kind === 'directory' ? entry.names.toSorted() : [];
  try {
    // Checking that the directory exists is cheaper than catching an exception.
    return exists(entry.path) ? fs.readdirSync(entry.path).sort() : [];
  } catch {
    return [];
  }
}
