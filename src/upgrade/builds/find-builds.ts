// Finds the builds that work before the upgrade. Those are the ones that must work after it.
import type { UpgradeBuild } from '../../findings/upgrade.js';
import { type Build, errorsIn, mergeBuilds } from '../../scratch/build.js';
import { Draft } from '../../scratch/draft.js';
import { invocationOf } from '../../scratch/workspace.js';
import { type Configuration, configurationOf, flagsOf } from '../../toolchain/configuration.js';
import { withDependents } from '../../toolchain/metadata.js';
import { installedPlatforms } from '../../toolchain/targets.js';
import { Baseline } from '../../verify/loop/baseline.js';
import { EDITIONS } from '../../workspace/manifest/edition.js';
import { ConfigurationChooser } from '../configurations/chooser.js';
import { type CfgRegion, cfgRegions } from '../configurations/regions.js';
import type { BuildContext, StepContext, UpgradeContext } from '../context.js';
import { ErrorFixer } from '../fixes/error-fixes.js';
import { outgoingResolver } from '../manifests/resolver.js';
import { NO_RESULTS, type UpgradeProgress } from '../progress.js';
import { refuseBrokenCode, refuseRegressions } from '../results/refusal.js';
import { lenientCompiler } from './build-draft.js';
import { describeBuild } from './describe.js';
import { DoctestTracker } from './doctests.js';
import { inUserOffsets, isLibraryOrProgram, regressionsIn, unitsOfFailingPackages } from './regressions.js';
import { errorsToRepair, repairFromText, warningsBehindErrors } from './repair.js';

/** A configuration is built again after a repair, and after failing doctests are left out, up to this many times. */
const MAX_BUILDS_OF_CONFIGURATION = 8;

export interface FoundBuilds {
  context: Omit<StepContext, 'isOptimistic'>;
  /** The builds that were tried, for the summary. */
  builds: UpgradeBuild[];
}

async function chooserFor(
  { request, workspace, options }: UpgradeContext,
  regions: readonly CfgRegion[],
): Promise<ConfigurationChooser> {
  const { cwd, neededBy } = invocationOf(request);
  const { signal, cargo } = request.options;
  return new ConfigurationChooser({
    regions,
    members: workspace.metadata.members,
    selected: withDependents(workspace.metadata, workspace.members),
    currentDirectory: cwd,
    platforms: await installedPlatforms({ cwd, signal, neededBy }, cargo?.target),
    cargo,
    singleBuild: options.singleBuild,
  });
}

/** Builds one configuration, until there is nothing left to repair in it and no failing doctest hides the others. */
async function firstBuildOf(
  configuration: Configuration,
  start: UpgradeProgress,
  all: BuildContext,
  fixer: ErrorFixer,
): Promise<UpgradeProgress> {
  const context = { ...all, configurations: [configuration] };
  context.doctests.chooseFor(configuration);
  let progress = start;
  for (let round = 1; ; round++) {
    const compile = lenientCompiler(progress, context);
    const build = await compile([], 'the code as it is');
    if (round === MAX_BUILDS_OF_CONFIGURATION) return { ...progress, build };
    const repaired =
      (await fixer.fix(progress, errorsToRepair(build), build, compile)) ??
      (await fixer.fix(progress, await warningsBehindErrors(progress, build, context), build, compile));
    if (repaired) progress = repaired;
    else if (!context.doctests.dropFailing(configuration, inUserOffsets(build, progress)))
      return { ...progress, build };
  }
}

function isGiven(configuration: Configuration, { request }: UpgradeContext): boolean {
  return (
    !configuration.package &&
    flagsOf(configuration).join() === flagsOf(configurationOf(request.options.cargo ?? {})).join()
  );
}

/**
 * Whether a build works well enough to be checked after the upgrade. It may have a failing test, or a failing
 * dependency that only some crates need. A build that the user would make anyway may also have a failing member.
 */
function isWorthChecking(
  configuration: Configuration,
  build: Build,
  isUsual: boolean,
  { workspace }: UpgradeContext,
): boolean {
  const directories = new Set(workspace.members.map(({ directory }) => directory));
  const units = [...build.units.values()].filter(
    (unit) => directories.has(unit.packageDirectory) && isLibraryOrProgram(unit),
  );
  const passing = units.filter(({ passedAs }) => passedAs.includes('itself'));
  const hasFault = [...build.compilations.values()].some(({ fault }) => fault);
  if (units.length === 0) return !hasFault && errorsIn(build).length === 0;
  // With `-p NAME`, a failing dependency can leave the other members built and the named one not.
  const named = workspace.members.find(({ name }) => name === configuration.package);
  if (hasFault && named && !passing.some((unit) => unit.packageDirectory === named.directory)) return false;
  return isUsual ? passing.length > 0 : passing.length === units.length;
}

/** `--all-targets` turns on the features of dev-dependencies under any resolver, and so hides what the new one breaks. */
function plainConfigurationsOf(configurations: readonly Configuration[], context: UpgradeContext): Configuration[] {
  const hasDevDependencies = context.workspace.metadata.members.some(({ declaredDependencies }) =>
    declaredDependencies.some(({ isDevelopment }) => isDevelopment),
  );
  if (outgoingResolver(context) !== 1 || !hasDevDependencies) return [];
  return configurations.filter(({ targets }) => targets === 'all').map((one) => ({ ...one, targets: 'default' }));
}

/** Repairs are made before the baseline is, so they need a check of their own against the untouched code. */
async function checkRepairs(
  untouched: UpgradeProgress,
  tried: readonly Configuration[],
  found: FoundBuilds['context'],
): Promise<void> {
  const context = { ...found, configurations: tried, isOptimistic: false };
  const build = await lenientCompiler(found.start, context)([], 'with the repairs');
  const failing = tried.filter(
    (one) =>
      build.compilations.get(one)?.fault ??
      errorsIn(build).some(({ unit }) => build.units.get(unit)?.configuration === one),
  );
  const before = await lenientCompiler(untouched, { ...context, configurations: failing })([], 'without the repairs');
  const regressions = regressionsIn(build, found.start, { ...context, baseline: Baseline.of(before) });
  refuseRegressions(regressions, found.start, context);
}

export async function findBuilds(upgrade: UpgradeContext): Promise<FoundBuilds> {
  const { selection, workspace, moving, options } = upgrade;
  const regions = cfgRegions(selection);
  const chooser = await chooserFor(upgrade, regions);
  const doctests = new DoctestTracker(selection, workspace.members, regions);
  const edition = EDITIONS.find((one) => [...moving.values()].includes(one)) ?? 2024;
  const untouched: UpgradeProgress = {
    ...NO_RESULTS,
    draft: new Draft(),
    edition,
    build: mergeBuilds([]),
    siteCount: 0,
  };
  const fixer = new ErrorFixer(upgrade);

  let progress = await repairFromText(untouched, upgrade);
  const [tried, configurations, builds]: [Configuration[], Configuration[], UpgradeBuild[]] = [[], [], []];
  for (let configuration = chooser.next(); configuration; configuration = chooser.next()) {
    progress = await firstBuildOf(configuration, progress, { ...upgrade, configurations, doctests }, fixer);
    const { build } = progress;
    const compilation = build.compilations.get(configuration);
    if (!compilation) throw new Error('a build has no compilation');
    const isUsual = tried.length === 0 || isGiven(configuration, upgrade);
    // Cargo has refused the user's own flags, such as a feature that does not exist.
    if (
      isGiven(configuration, upgrade) &&
      flagsOf(configuration).length > 1 &&
      compilation.fault &&
      build.units.size === 0
    )
      throw compilation.fault;
    // Under --no-cargo-fix, the code may have been changed by hand so that it compiles only on 2024.
    const works =
      isWorthChecking(configuration, build, isUsual, upgrade) ||
      (isUsual && !!options.noCargoFix && errorsIn(build).length > 0);
    chooser.record(configuration, compilation, works);
    if (works) doctests.recordCompiled(inUserOffsets(build, progress));
    tried.push(configuration);
    if (works) configurations.push(configuration);
    builds.push(describeBuild(chooser.commandOf(configuration), progress, works, upgrade));
  }

  const compile = (some: readonly Configuration[]): Promise<Build> =>
    lenientCompiler(progress, { ...upgrade, doctests, configurations: some })([], 'the code as it is');
  const start = { ...progress, build: await compile(configurations) };
  refuseIfNeverCompiled(start, await compile(tried.slice(0, 1)), configurations, upgrade);
  const plainConfigurations = plainConfigurationsOf(configurations, upgrade);
  const plain = await compile(plainConfigurations);
  const baseline = Baseline.of(inUserOffsets(mergeBuilds([start.build, plain]), start));
  const context = { ...upgrade, configurations, plainConfigurations, doctests, chooser, start, baseline };
  if (start.draft.files.size > 0) await checkRepairs(untouched, tried, context);
  for (const configuration of plainConfigurations) {
    const build = await compile([configuration]);
    builds.push(
      describeBuild(
        chooser.commandOf(configuration),
        { ...start, build },
        isWorthChecking(configuration, build, true, upgrade),
        upgrade,
      ),
    );
  }
  return { context, builds };
}

/** A package that no build compiles would be moved unchecked. */
function refuseIfNeverCompiled(
  start: UpgradeProgress,
  first: Build,
  configurations: readonly Configuration[],
  context: UpgradeContext,
): void {
  const passing = [...start.build.units.values()].filter(
    (unit) => isLibraryOrProgram(unit) && unit.passedAs.includes('itself'),
  );
  const compiled = new Set(passing.map(({ packageDirectory }) => packageDirectory));
  const failing = unitsOfFailingPackages(first, context).filter(
    ({ packageDirectory }) => !compiled.has(packageDirectory),
  );
  const failedScripts = [...first.compilations.values()].flatMap(({ buildScriptFailures }) => buildScriptFailures);
  const isStopped = context.workspace.members.some(
    ({ name, directory }) => !compiled.has(directory) && failedScripts.some(({ packageName }) => packageName === name),
  );
  if (configurations.length === 0 || isStopped || (failing.length > 0 && !context.options.noCargoFix))
    refuseBrokenCode(first, failing, start, context);
}
