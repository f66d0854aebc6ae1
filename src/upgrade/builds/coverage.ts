import type { FileSpan } from '../../scratch/diagnostic.js';
import type { Source } from '../../syntax/source.js';
import type { StepContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';

type CheckedBuilds = Pick<StepContext, 'chooser' | 'doctests'>;

/** Whether a checked build compiles a place in the user's own file. */
export function isCompiled({ chooser, doctests }: CheckedBuilds, span: FileSpan): boolean {
  return doctests.isCompiled(span) ?? chooser.isCompiled(span.file, span.start);
}

/** Makes a function that tells whether a checked build compiles an offset in a file or a doctest of the draft. */
export function compiledCodeTester(
  { draft }: UpgradeProgress,
  coverage: CheckedBuilds,
): (source: Source, offset: number) => boolean {
  return (source, offset) => {
    const start = source.offset + offset;
    const span = draft.toOriginal({ file: source.path, start, end: start });
    return source.doctest ? (coverage.doctests.isCompiled(span) ?? false) : isCompiled(coverage, span);
  };
}
