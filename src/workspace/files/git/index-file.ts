import path from 'node:path';
import { bytesOf } from '../disk.js';
import type { Repository } from './repository.js';

// The layout is that of gitformat-index(5).
const HEADER_BYTES = 12;
const STAT_BYTES = 40;
const HAS_MORE_FLAGS = 0x4000;

interface Index {
  /** One character a byte. */
  names: string[];
  /** The extension by which a split index names the shared one. */
  link: Buffer | undefined;
}

function parseIndex(bytes: Buffer | undefined, hashLength: number): Index {
  const index: Index = { names: [], link: undefined };
  if (bytes?.toString('latin1', 0, 4) !== 'DIRC') return index;
  const sharesPrefixes = bytes.readUInt32BE(4) === 4;
  let offset = HEADER_BYTES;
  for (let count = bytes.readUInt32BE(8); count > 0; count--) {
    const flags = offset + STAT_BYTES + hashLength;
    let start = flags + (bytes.readUInt16BE(flags) & HAS_MORE_FLAGS ? 4 : 2);
    let prefix = '';
    if (sharesPrefixes) {
      let dropped = -1;
      do dropped = (dropped + 1) * 128 + (bytes.readUInt8(start) & 127);
      while (bytes.readUInt8(start++) > 127);
      const previous = index.names.at(-1) ?? '';
      prefix = previous.slice(0, previous.length - dropped);
    }
    const end = bytes.indexOf(0, start);
    if (end < 0) return index;
    index.names.push(prefix + bytes.toString('latin1', start, end));
    offset = sharesPrefixes ? end + 1 : end + 8 - ((end - offset) % 8);
  }
  while (offset + 8 <= bytes.length - hashLength) {
    const end = offset + 8 + bytes.readUInt32BE(offset + 4);
    if (bytes.toString('latin1', offset, offset + 4) === 'link') index.link = bytes.subarray(offset + 8, end);
    offset = end;
  }
  return index;
}

/** The entries whose bit is clear in an EWAH bitmap: runs of equal 64-bit words, each followed by some plain words. */
function unmarked(entries: readonly string[], bitmap: Buffer): string[] {
  if (bitmap.length === 0) return [...entries];
  const marks = new Uint8Array(entries.length);
  const end = 8 + 8 * bitmap.readUInt32BE(4);
  let position = 0;
  for (let offset = 8; offset < end;) {
    const run = bitmap.readBigUInt64BE(offset);
    offset += 8;
    const length = 64 * Number(BigInt.asUintN(32, run >> 1n));
    marks.fill(Number(run & 1n), position, position + length);
    position += length;
    for (let plain = run >> 33n; plain > 0; plain--, offset += 8) {
      const word = bitmap.readBigUInt64BE(offset);
      for (let bit = 0n; bit < 64n; bit++) marks[position++] = Number((word >> bit) & 1n);
    }
  }
  return entries.filter((_, entry) => !marks[entry]);
}

/** The paths in a repository's index, one character a byte; none if it is damaged. */
export function trackedPaths({ gitDirectory }: Repository, hashLength: number): string[] {
  const read = (name: string): Index => parseIndex(bytesOf(path.join(gitDirectory, name)), hashLength);
  try {
    const { names, link } = read('index');
    if (!link) return names;
    const shared = read(`sharedindex.${link.toString('hex', 0, hashLength)}`);
    return [...names, ...unmarked(shared.names, link.subarray(hashLength))];
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}
