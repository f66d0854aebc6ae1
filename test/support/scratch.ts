import { selectPackages } from '../../src/scan/packages.js';
import { type ScratchWorkspace, withScratchWorkspace } from '../../src/scratch/workspace.js';
import type { CheckRequest, Compilation } from '../../src/toolchain/cargo.js';

type Check = (request?: Partial<CheckRequest>) => Promise<Compilation & { errors: string[] }>;

/** Opens the scratch copy of the workspace in a directory. `check` builds all of its targets. */
export function inScratchCopy<T>(directory: string, work: (check: Check, workspace: ScratchWorkspace) => Promise<T>) {
  const { packages } = selectPackages(['.'], directory, [], {}).selection;
  const request = { root: packages[0].root, packages, neededBy: '--verify', buildsDependents: true, options: {} };
  return withScratchWorkspace(request, (workspace) => {
    const check: Check = async (request) => {
      const defaults = { configuration: { targets: 'all' }, forcedLints: [], capsLints: true, purpose: '' } as const;
      const compilation = await workspace.cargo.check({ ...defaults, ...request });
      const errors = compilation.messages.filter(({ message }) => message.level === 'error');
      return { ...compilation, errors: errors.map(({ message }) => message.message) };
    };
    return work(check, workspace);
  });
}

/** What a check gives if it succeeds. */
export const PASSED = { errors: [], fault: undefined };
