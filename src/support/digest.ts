import { createHash } from 'node:crypto';

/** A short hash, fit for a file name. */
export function digestOf(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 12);
}
