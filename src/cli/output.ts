import { closeLostTerminals } from '../workspace/files/standard-streams.js';

process.once('exit', closeLostTerminals);

/** Standard output or error. A failed write goes to `onError`; unhandled, it would end the process. */
export class Output {
  private readonly stream: NodeJS.WriteStream;
  private written = Promise.resolve();

  constructor(name: 'stdout' | 'stderr', onError: (error: NodeJS.ErrnoException) => void) {
    this.stream = process[name].on('error', onError);
  }

  get isTerminal(): boolean {
    return this.stream.isTTY === true;
  }

  get columns(): number {
    return this.stream.columns || 80;
  }

  write(text: string): void {
    if (text !== '') this.written = new Promise((resolve) => this.stream.write(text, () => setImmediate(resolve)));
  }

  /** Resolves once all text has been written or has failed, however slow the reader is. */
  flush(): Promise<void> {
    return this.written;
  }
}
