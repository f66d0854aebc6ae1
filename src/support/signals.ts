import { setImmediate as nextTurn } from 'node:timers/promises';

/** Ctrl-C, `kill`, and a terminal that closes. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Delays signals so that they cannot end the process in the middle of a synchronous step, such as writing a file.
 * Registering a listener is enough for that, because Node calls listeners only between turns of its event loop.
 * After the step, the signal has its usual effect.
 */
export class SignalDeferral {
  /** Runs `step` to its end, and then handles any signal that arrived meanwhile. */
  async around(step: () => void): Promise<void> {
    for (const signal of STOP_SIGNALS)
      if (!process.listeners(signal).includes(this.passOn)) process.prependListener(signal, this.passOn);
    try {
      step();
    } finally {
      // Node polls for signals once in each turn, and may have done so already in this one, so we wait for two.
      await nextTurn();
      await nextTurn();
    }
  }

  release(): void {
    for (const signal of STOP_SIGNALS) process.off(signal, this.passOn);
  }

  /**
   * Raises the signal again if nothing else listens for it. It removes itself before other listeners run, because some
   * of them exit only if no other listener is left.
   */
  private readonly passOn = (signal: NodeJS.Signals): void => {
    process.off(signal, this.passOn);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
}
