import fs from 'node:fs';
import tty from 'node:tty';

/**
 * As it exits, Node restores the settings of each terminal that it started on, and many of its releases abort if that
 * terminal has been closed. Node skips a descriptor that is not open, so we close those whose terminal is gone.
 */
export function closeLostTerminals(): void {
  for (const descriptor of [0, 1, 2]) {
    try {
      if (fs.fstatSync(descriptor).isCharacterDevice() && !tty.isatty(descriptor)) fs.closeSync(descriptor);
    } catch {
      // It is closed already.
    }
  }
}
