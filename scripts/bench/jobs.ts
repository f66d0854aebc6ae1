import type { Job, Measurement } from '../lib/measure.js';
import { TOOL } from '../lib/shell.js';

export const ours = (cwd: string, ...args: string[]): Job => ({ cwd, command: [process.execPath, TOOL, ...args] });
export const cells = ({ seconds, megabytes }: Measurement): string =>
  `${seconds.toFixed(3)} s, ${megabytes.toFixed(0)} MB`;
export const memoryRatio = (a: Measurement, b: Measurement): string => (a.megabytes / b.megabytes).toFixed(2);
export const ratio = (a: Measurement, b: Measurement): string => (a.seconds / b.seconds).toFixed(2);
