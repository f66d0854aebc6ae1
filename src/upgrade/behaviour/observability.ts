import type { FileSpan } from '../../scratch/diagnostic.js';
import type { Destructor } from '../../toolchain/destructors.js';

/** Whether a program can notice that a value is dropped at another time. */
export interface Observability {
  matters: boolean;
  /** A whole sentence that says why. */
  reason: string;
  /** Where to look, if not at the warning's own place. */
  span?: FileSpan | undefined;
}

/** rustc names no destructor for a generic value, so a value without any is not known to be harmless. */
export function onlyFreeResources(destructors: readonly Destructor[]): boolean {
  return destructors.length > 0 && destructors.every(({ effect }) => effect === 'frees-resources');
}

/** Says what dropping a value does, as a phrase that can follow the word "which" in a message. */
export function describeDrop(destructors: readonly Destructor[]): string {
  if (destructors.some(({ effect }) => effect === 'releases-lock')) return 'releases a lock or a `RefCell` borrow';
  const type = destructors.find((one) => one.effect === 'unknown' && one.type !== undefined)?.type;
  return type === undefined ? 'may run a destructor' : `runs the destructor of \`${type}\``;
}

/** Some code in backticks, on one line and short enough for a message. */
export function quoted(code: string): string {
  const line = code.replaceAll(/\s+(?=[.?])/g, '').replaceAll(/\s+/g, ' ');
  return `\`${line.length > 60 ? `${line.slice(0, 57)}...` : line}\``;
}
