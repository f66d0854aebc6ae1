import os from 'node:os';
import type { VerifyOptions } from '../verify/cargo.js';
import type { Output } from './output.js';

const CLEAR_LINE = '\r\u001b[2K';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Ctrl-C or a kill stopped the run before anything was written. */
export class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super('interrupted; nothing was written');
  }
}

/** Runs long work with a progress line on a terminal. A signal aborts it in time for it to clean up after itself. */
export async function supervised<T>(stderr: Output, work: (options: VerifyOptions) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = (signal: NodeJS.Signals): void => controller.abort(new Interrupted(128 + os.constants.signals[signal]));
  const onProgress = (message: string): unknown =>
    stderr.isTerminal && stderr.write(CLEAR_LINE + message.slice(0, stderr.columns - 1));
  for (const signal of SIGNALS) process.on(signal, abort);
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
    onProgress('');
    controller.signal.throwIfAborted();
  }
}
