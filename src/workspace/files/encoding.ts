import { isAscii, isUtf8, transcode } from 'node:buffer';
import { FileError } from '../../support/errors.js';
import { MAX_FILE_BYTES } from '../../support/limits.js';

export function refuseIfTooLarge(file: string, size: number): void {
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
  // UTF-16 without a byte-order mark is recognised by a zero byte in its first character.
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
  // Going through UTF-16 is several times as fast as `bytes.toString('utf8')`.
  return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
}
