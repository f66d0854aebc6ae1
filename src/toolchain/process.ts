import { spawn } from 'node:child_process';
import { UsageError } from '../support/errors.js';
import { endTree } from './process-tree.js';

export interface ProcessOutput {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface SpawnOptions {
  cwd: string;
  /** Variables to add to the environment that the program inherits. An undefined value removes the variable. */
  env?: Record<string, string | undefined>;
  input?: string;
  signal?: AbortSignal | undefined;
  /** The command-line flag that needs the program, for the error if the program is not installed. */
  neededBy: string;
  onOutput?: (chunk: string) => void;
  onErrorOutput?: (chunk: string) => void;
}

/**
 * Runs a program without a shell. If `signal` aborts, the promise rejects only after the program and its descendants
 * have exited.
 */
export function run(
  program: string,
  args: readonly string[],
  { cwd, env, input, signal, neededBy, onOutput, onErrorOutput }: SpawnOptions,
): Promise<ProcessOutput> {
  return new Promise((resolve, reject) => {
    let ending = Promise.resolve();
    const end = (): void => {
      const { pid, exitCode, signalCode } = child;
      if (pid !== undefined && exitCode === null && signalCode === null) ending = endTree(pid);
      // Close the pipes ourselves: a daemon that is no longer a descendant could hold them open forever.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    // Add our listener before `spawn` adds its own, which kills the program and so orphans the children that we need to
    // find.
    signal?.addEventListener('abort', end);
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, signal });
    const finished: ProcessOutput = { code: null, stdout: '', stderr: '' };
    let failure: Error | undefined;
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => {
      finished.stdout += chunk;
      onOutput?.(chunk);
    });
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      finished.stderr += chunk;
      onErrorOutput?.(chunk);
    });
    // Ignore a broken pipe. If the program exits without reading its input, its exit code tells us what happened.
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
