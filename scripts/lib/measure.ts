import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { succeed } from './shell.js';

export interface Job {
  cwd: string;
  command: string[];
  /** Runs before each measurement, untimed. */
  prepare?: () => void;
  env?: NodeJS.ProcessEnv;
}

export interface Measurement {
  seconds: number;
  megabytes: number;
}

/** These variables slow down every start of Node, which would make our ratios to an empty start look better. */
const PLAIN_NODE = { NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

function once({ cwd, command, prepare, env }: Job): Measurement {
  prepare?.();
  const log = path.join(os.tmpdir(), `rpit-bench-${process.pid}`);
  const { seconds } = succeed(cwd, ['time', '--format=%M', `--output=${log}`, ...command], { ...PLAIN_NODE, ...env });
  const megabytes = (Number(fs.readFileSync(log, 'utf8')) * 1024) / 1e6;
  fs.rmSync(log);
  return { seconds, megabytes };
}

/** The median time and the peak memory of each job, by GNU time. The jobs take turns, so that noise hits all alike. */
export function measure<Name extends string>(jobs: Record<Name, Job>, rounds: number): Record<Name, Measurement> {
  const entries = Object.entries<Job>(jobs);
  const samples = Array.from({ length: Number(process.env.BENCH_ROUNDS ?? rounds) }, () =>
    entries.map(([, job]) => once(job)),
  );
  const summaries = entries.map(([name], index) => {
    const own = samples.flatMap((round) => round[index] ?? []).sort((a, b) => a.seconds - b.seconds);
    return [
      name,
      { seconds: own[own.length >> 1]?.seconds ?? NaN, megabytes: Math.max(...own.map(({ megabytes }) => megabytes)) },
    ];
  });
  return Object.fromEntries(summaries) as Record<Name, Measurement>;
}
