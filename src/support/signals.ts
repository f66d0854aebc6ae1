import { setImmediate as nextTurn } from 'node:timers/promises';

/** Ctrl-C, `kill`, and a terminal that closes. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Keeps signals from ending the process in the middle of a synchronous step. Node calls a listener only between turns
 * of its loop, so having one is enough. Afterwards a signal does what it would have done without us.
 */
export class SignalHold {
  /** Runs `step` whole, then lets any signal that came meanwhile take its course. */
  async around(step: () => void): Promise<void> {
    for (const signal of STOP_SIGNALS)
      if (!process.listeners(signal).includes(this.passOn)) process.prependListener(signal, this.passOn);
    try {
      step();
    } finally {
      // Signals are read once a turn, and this turn may be past that point.
      await nextTurn();
      await nextTurn();
    }
  }

  release(): void {
    for (const signal of STOP_SIGNALS) process.off(signal, this.passOn);
  }

  /** Runs first and steps aside, because some handlers act only if they are the last one left. */
  private readonly passOn = (signal: NodeJS.Signals): void => {
    process.off(signal, this.passOn);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
}
