import { vi } from 'vitest';
import { main } from '../../src/cli/main.js';
import type { Tree } from './tree.js';

/**
 * Does what `tree.migrate(args)` does without starting Node again, which takes far longer than the run itself.
 * It borrows this process's working directory and standard streams, so a test that uses it must not be concurrent.
 */
export async function migrateInProcess(tree: Tree, args: string[] = []) {
  const output = { stdout: '', stderr: '' };
  const capture = (stream: 'stdout' | 'stderr') =>
    vi.spyOn(process[stream], 'write').mockImplementation((text, ...rest) => {
      output[stream] += text;
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    });
  const spies = [capture('stdout'), capture('stderr'), vi.spyOn(process, 'exit').mockReturnValue(undefined as never)];
  const originalDirectory = process.cwd();
  process.chdir(tree.root);
  try {
    await main(args);
    return { ...output, code: Number(process.exitCode ?? 0) };
  } finally {
    process.exitCode = undefined;
    process.chdir(originalDirectory);
    for (const spy of spies) spy.mockRestore();
  }
}
