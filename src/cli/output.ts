import { fstatSync, writeSync } from 'node:fs';
import { lazy } from '../workspace/collections.js';

const DESCRIPTORS = { stdout: 1, stderr: 2 };

/** Standard output or error. Files and pipes are written directly, as Node takes long to load its streams. */
export class Output {
  private needsStream: boolean;

  constructor(
    private readonly name: keyof typeof DESCRIPTORS,
    private readonly onError: (error: NodeJS.ErrnoException) => void,
  ) {
    this.needsStream = process.platform === 'win32' || fstatSync(DESCRIPTORS[name]).isCharacterDevice();
  }

  get isTerminal(): boolean {
    return this.needsStream && this.stream().isTTY === true;
  }

  get columns(): number {
    return this.stream().columns || 80;
  }

  write(text: string): void {
    let rest = Buffer.from(text);
    try {
      while (!this.needsStream && rest.length > 0) rest = rest.subarray(writeSync(DESCRIPTORS[this.name], rest));
    } catch (caught) {
      const error = caught as NodeJS.ErrnoException;
      if (error.code !== 'EAGAIN') return this.onError(error);
      // The pipe is full and does not block. The stream can wait for it.
      this.needsStream = true;
    }
    if (rest.length > 0) this.stream().write(rest);
  }

  private readonly stream = lazy((): NodeJS.WriteStream => process[this.name].on('error', this.onError));
}
