import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
export const TOOL = path.join(PROJECT, 'bin/rpit-migrate.js');

export type Result = SpawnSyncReturns<string> & { seconds: number };

export function run(cwd: string, command: readonly string[], env: NodeJS.ProcessEnv = {}): Result {
  const [program = '', ...args] = command;
  const start = performance.now();
  const result = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  if (result.error) throw new Error(`${program}: ${result.error.message}`);
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

/** Like `run`, but throws if the command fails. */
export function succeed(cwd: string, command: readonly string[], env: NodeJS.ProcessEnv = {}): Result {
  const result = run(cwd, command, env);
  if (result.status !== 0)
    throw new Error(
      `\`${command.join(' ')}\` failed in ${cwd}:\n${result.stdout.slice(-2000)}${result.stderr.slice(-2000)}`,
    );
  return result;
}

/** Prints a Markdown table, with the columns of the first row. */
export function printTable(rows: readonly Record<string, string | number>[]): void {
  const columns = Object.keys(rows[0] ?? {});
  const line = (cells: readonly (string | number | undefined)[]): string => `| ${cells.join(' | ')} |`;
  console.log(
    [
      '',
      line(columns),
      line(columns.map(() => '---')),
      ...rows.map((row) => line(columns.map((column) => row[column]))),
    ].join('\n'),
  );
}

/** The items whose names are among `words`, which come from a command line. An unknown word is an error. */
export function chosenAmong<T extends { name: string }>(all: readonly T[], words: readonly string[]): T[] {
  const unknown = words.find((word) => !all.some(({ name }) => name === word));
  if (unknown !== undefined) throw new Error(`"${unknown}" is none of ${all.map(({ name }) => name).join(', ')}`);
  return all.filter(({ name }) => words.includes(name));
}
