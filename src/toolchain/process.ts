import { spawn } from 'node:child_process';
import { UsageError } from '../support/errors.js';
import { endTree } from './process-tree.js';

export interface Finished {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Launch {
  cwd: string;
  /** Changes to our own environment. An undefined value removes the variable. */
  env?: Record<string, string | undefined>;
  input?: string;
  signal?: AbortSignal | undefined;
  /** The flag that needs the program, for the error if it is missing. */
  neededBy: string;
  onOutput?: (chunk: string) => void;
  onErrorOutput?: (chunk: string) => void;
}

/** Runs a program without a shell. After an abort it rejects only once it and its descendants have ended. */
export function run(
  program: string,
  args: readonly string[],
  { cwd, env, input, signal, neededBy, onOutput, onErrorOutput }: Launch,
): Promise<Finished> {
  return new Promise((resolve, reject) => {
    let ending = Promise.resolve();
    const end = (): void => {
      const { pid, exitCode, signalCode } = child;
      if (pid !== undefined && exitCode === null && signalCode === null) ending = endTree(pid);
      // A daemon that has left the tree may hold the pipes open for good.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    // This must come before the listener of `spawn`, which ends the program and so orphans its children.
    signal?.addEventListener('abort', end);
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, signal });
    const finished: Finished = { code: null, stdout: '', stderr: '' };
    let failure: Error | undefined;
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
      finished.stdout += chunk;
      onOutput?.(chunk);
    });
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      finished.stderr += chunk;
      onErrorOutput?.(chunk);
    });
    // A program that exits without reading its input is judged by its exit code.
    child.stdin.on('error', () => undefined).end(input);
    child.on('error', (error: NodeJS.ErrnoException) => {
      failure =
        error.code === 'ENOENT'
          ? new UsageError(
              `${neededBy} needs \`${program}\`, which is not on the PATH; install Rust, or leave the flag out`,
            )
          : error;
    });
    child.on('close', (code) => {
      signal?.removeEventListener('abort', end);
      if (signal?.aborted) failure ??= new DOMException('The operation was aborted', 'AbortError');
      ending.then(() => (failure ? reject(failure) : resolve({ ...finished, code })), reject);
    });
  });
}
