// Says which builds an upgrade has checked, and which parts of them it could not.
import { DOCTEST_COMMAND, type UpgradeBuild } from '../../findings/upgrade.js';
import { errorsIn } from '../../scratch/build.js';
import { unique } from '../../support/collections.js';
import { counted, someOf } from '../../support/counting.js';
import type { StepContext, UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';

/** @param progress with the build of one configuration before the upgrade */
export function describeBuild(
  command: string,
  { build, draft }: UpgradeProgress,
  works: boolean,
  context: UpgradeContext,
): UpgradeBuild {
  const locator = new DraftLocator(context.locator, draft);
  const failing = [...build.units.values()].filter(({ hasErrors, isDoctest }) => hasErrors && !isDoctest);
  const faulty = [...build.compilations.values()].find((compilation) => compilation.fault);
  const [script] = faulty?.buildScriptFailures ?? [];
  const fault = script ? `the build script of ${script.packageName} fails` : faulty?.fault?.message;
  if (works) {
    const own = failing.filter(({ target }) => context.workspace.copy.holds(target.src_path));
    const names = own.map(
      ({ target, passedAs }) => `${passedAs.includes('itself') ? 'the tests in ' : ''}${locator.path(target.src_path)}`,
    );
    const parts = [
      names.length > 0 && `all but ${someOf(unique(names))}, which did not compile before the upgrade`,
      fault && `only in part, as before the upgrade: ${fault}`,
    ];
    return { command, status: 'checked', reason: parts.filter(Boolean).join('; ') || null, help: null };
  }
  const error = errorsIn(build).find(({ unit }) => failing.some(({ id }) => id === unit));
  const span = error?.spans.find(({ file }) => context.builder.canEdit(file));
  const place = span && locator.locate(span);
  const reason = fault ?? (error && `${place ? `${place.path}:${place.start.line}: ` : ''}${error.message}`);
  return { command, status: 'failed-before', reason: reason ?? null, help: null };
}

/** The doctests count as one more build. */
export function describeDoctests({
  doctests,
  locator,
  start,
}: Pick<StepContext, 'doctests' | 'locator' | 'start'>): UpgradeBuild[] {
  const { count, uncompiled } = doctests;
  if (count === 0) return [];
  const lines = new DraftLocator(locator, start.draft);
  const sentence = (isPartial: boolean, what: string): string[] => {
    const some = uncompiled.filter((one) => one.isPartial === isPartial);
    // A doctest is known by the line of its opening fence.
    const places = some.map(
      ({ file, start: offset }) => `${locator.path(file)}:${lines.linesOf(file).position(offset).line - 1}`,
    );
    return some.length > 0 ? [`${some.length} of ${counted(count, 'doctest')} ${what}: ${someOf(places)}`] : [];
  };
  const reasons = [
    ...sentence(false, 'did not compile in any build, even without the patch'),
    ...sentence(true, 'could not be checked, because a macro puts the text together (run `cargo test --doc`)'),
  ];
  const hasFailed = uncompiled.length === count && uncompiled.some(({ isPartial }) => !isPartial);
  const status = hasFailed ? 'failed-before' : 'checked';
  return [{ command: DOCTEST_COMMAND, status, reason: reasons.join('; ') || null, help: null }];
}
