import os from 'node:os';
import path from 'node:path';
import type { Applied } from '../apply.js';
import type { Plan } from '../findings/model.js';
import { STOP_SIGNALS } from '../support/signals.js';
import type { CargoRunOptions } from '../toolchain/cargo.js';
import { walk } from '../workspace/files/walk.js';
import type { Output } from './output.js';

const CLEAR_LINE = '\r\u001b[2K';

/** Ctrl-C or a kill stopped the run before anything was written. */
export class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super('interrupted; nothing was written');
  }
}

/** Turns signals into an abort, until `stop` is called. */
function listen(): { signal: AbortSignal; stop: () => void } {
  const controller = new AbortController();
  const abort = (signal: NodeJS.Signals): void => controller.abort(new Interrupted(128 + os.constants.signals[signal]));
  for (const signal of STOP_SIGNALS) process.on(signal, abort);
  return { signal: controller.signal, stop: () => STOP_SIGNALS.forEach((signal) => process.off(signal, abort)) };
}

/** Runs long work with a progress line on a terminal. A signal aborts the work, and lets it clean up first. */
export async function supervised<T>(stderr: Output, work: (options: CargoRunOptions) => Promise<T>): Promise<T> {
  const { signal, stop } = listen();
  const onProgress = (message: string): unknown =>
    stderr.isTerminal && stderr.write(CLEAR_LINE + message.slice(0, stderr.columns - 1));
  try {
    return await work({ signal, onProgress });
  } finally {
    stop();
    onProgress('');
    signal.throwIfAborted();
  }
}

/** A signal stops the writing after the current group of files, and sets the exit status. The summary is still printed. */
export async function writeSupervised(plan: Plan, paths: readonly string[]): Promise<Applied> {
  const { applyChanges } = await import('../apply.js');
  const { files, packageDirectories } = walk(paths.map((one) => path.resolve(one)));
  const directories = [...packageDirectories, ...files.map((file) => path.dirname(file.path))];
  const { signal, stop } = listen();
  try {
    return await applyChanges(plan, { signal, directories });
  } finally {
    stop();
    if (signal.reason instanceof Interrupted) process.exitCode = signal.reason.exitCode;
  }
}
