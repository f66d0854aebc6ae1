import type { Problem } from '../../findings/model.js';
import { DOCTEST_COMMAND } from '../../findings/upgrade.js';
import { type Build, errorsIn, type Unit } from '../../scratch/build.js';
import { nameOf } from '../../scratch/workspace.js';
import { unique } from '../../support/collections.js';
import { someOf } from '../../support/counting.js';
import type { FileError } from '../../support/errors.js';
import { isBorrowError } from '../../toolchain/capture-errors.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { StepContext, UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import { buildScriptProblems, problemsOf } from './problems.js';
import { waysOut } from './ways-out.js';

/** The upgrade cannot be made, and nothing is to be written. */
export class Refusal extends Error {
  /** @param advice what the user can do */
  constructor(
    readonly problems: readonly Problem[],
    readonly advice: readonly string[],
    readonly progress: UpgradeProgress,
  ) {
    super('the upgrade is refused');
  }
}

/** An optimistic run has broken something, so the steps must be run again with a build for each. */
export class OptimisticRunFailed extends Error {}

/** What a build of the draft has broken. */
export interface Regressions {
  /** In offsets of the draft. */
  build: Build;
  /** The errors that are the upgrade's fault. */
  errors: Diagnostic[];
  /** The units that no longer pass. A failed build script leaves no error, only these. */
  broken: Unit[];
}

function headline(message: string, { request, locator }: UpgradeContext): Problem {
  return { path: locator.path(request.root.path), message: `${nameOf(request)}: ${message}` };
}

export function refuseUnreadable(
  errors: readonly FileError[],
  progress: UpgradeProgress,
  { locator }: UpgradeContext,
): void {
  if (errors.length === 0) return;
  const problems = errors.map(({ path, message }) => ({ path: locator.path(path), message }));
  throw new Refusal(problems, ['Fix these files, or leave them out with --exclude.'], progress);
}

/** Refuses the upgrade of code that already fails to compile. */
export function refuseBrokenCode(
  build: Build,
  failing: readonly Unit[],
  progress: UpgradeProgress,
  context: UpgradeContext,
): never {
  const errors = errorsIn(build).filter(({ unit }) => failing.length === 0 || failing.some(({ id }) => id === unit));
  const problems = [...problemsOf(errors, build, progress, context), ...buildScriptProblems(build, context)];
  const fault = [...build.compilations.values()].find((compilation) => compilation.fault)?.fault;
  if (problems.length === 0 && fault) throw fault;
  const mayOvercapture = errors.some(
    (error) => isBorrowError(error) && build.units.get(error.unit)?.target.edition === '2024',
  );
  const advice = [
    ...(mayOvercapture
      ? [
          'On edition 2024, a borrow error can come from a function whose `impl Trait` result captures too much. To fix those, run `rpit-migrate --tighten --write` first.',
        ]
      : []),
    'Fix these errors first, or add the --features or --target that the code needs.',
    ...(context.workspace.members.length > 1 ? ['To upgrade the other packages, choose them with -p.'] : []),
  ];
  throw new Refusal([headline('the code does not compile as it is', context), ...problems], advice, progress);
}

export function refuseRegressions(
  { build, errors, broken }: Regressions,
  progress: UpgradeProgress,
  context: StepContext,
): void {
  if (broken.length === 0) return;
  const brokenBuilds = unique(broken.map(({ configuration }) => configuration));
  const faults = brokenBuilds.flatMap((configuration) => {
    const { fault } = build.compilations.get(configuration) ?? {};
    return fault && fault.message !== context.baseline.build.compilations.get(configuration)?.fault?.message
      ? [fault]
      : [];
  });
  // Only errors that were there before are left, and they keep other crates from being built as they did before.
  if (errors.length === 0 && faults.length === 0 && errorsIn(build).length > 0) return;
  // No fix makes a reference to a `static mut` or takes one away, so more builds would end in the same refusal.
  const isHopeless = errors.length > 0 && errors.every(({ code }) => code === 'static_mut_refs');
  if (context.isOptimistic && !isHopeless) throw new OptimisticRunFailed();

  const scripts = faults.length > 0 ? buildScriptProblems(build, context) : [];
  const problems = [...problemsOf(errors, build, progress, context), ...scripts];
  const lost = `cargo no longer builds ${someOf(unique(broken.map(({ target }) => target.name)))}`;
  const cause = problems.length > 0 ? problems : [headline(faults[0]?.message ?? lost, context)];
  const commands = unique(
    broken.map((unit) => (unit.isDoctest ? DOCTEST_COMMAND : context.chooser.commandOf(unit.configuration))),
  );
  const onTheWay = progress.edition < 2024 ? ', on the way to 2024' : '';
  const what = `${someOf(commands.map((command) => `\`${command}\``))} would fail on edition ${progress.edition}${onTheWay}`;
  throw new Refusal(
    [headline(what, context), ...cause],
    waysOut(errors, scripts.length > 0, build, progress, context),
    progress,
  );
}
