import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { isFile, statOf } from '../../workspace/files/disk.js';

const OWNER_MAY_WRITE = 0o200;
const BUILD_OUTPUT_MARKERS = ['CACHEDIR.TAG', '.rustc_info.json'];

export function removeTree(directory: string): void {
  onFile(directory, () => fs.rmSync(directory, { recursive: true, force: true, maxRetries: 5 }));
}

/**
 * Writes a file only if its contents differ, so that an unchanged file keeps its mtime and cargo does not rebuild it.
 */
export function writeIfChanged(file: string, bytes: Buffer, mode?: number): void {
  onFile(file, () => {
    const stats = statOf(file);
    if (stats?.size !== bytes.length || !fs.readFileSync(file).equals(bytes)) fs.writeFileSync(file, bytes);
    if (mode !== undefined && (mode | OWNER_MAY_WRITE) !== stats?.mode) fs.chmodSync(file, mode | OWNER_MAY_WRITE);
  });
}

/** The entries of a directory with their names as bytes, which need not be UTF-8. Undefined if it cannot be read. */
export function entriesOf(directory: string): fs.Dirent<Buffer>[] | undefined {
  return attempt(() => onFile(directory, () => fs.readdirSync(directory, { withFileTypes: true, encoding: 'buffer' })));
}

export function isBuildOutput(directory: string): boolean {
  return BUILD_OUTPUT_MARKERS.some((marker) => isFile(path.join(directory, marker)));
}
