/** Standard output or error. A failed write goes to `onError`; unhandled, it would end the process. */
export class Output {
  private readonly stream: NodeJS.WriteStream;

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
    if (text !== '') this.stream.write(text);
  }
}
