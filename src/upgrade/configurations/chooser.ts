// Chooses the builds that an upgrade checks.
//
// The compiler sees only the code whose `cfg` holds, so one build is not enough. The first builds are the default one
// and the one that the user asked for. Each further one is the build that would compile the most code that no working
// build has compiled, until no build would add any or the limit is reached.
//
// Cargo does not tell in advance what a build would compile, so we predict that (`features.ts`, `coverage.ts`) for a
// number of candidates (`candidates.ts`), avoiding what made earlier builds fail (`failures.ts`). What counts as
// compiled is never the prediction, but what cargo reports afterwards. Last come the builds for code that a build script or
// another crate's macro may turn on (`hidden-code.ts`). The rest is named (`uncovered.ts`).
import type { Locator } from '../../findings/locator.js';
import type { UpgradeBuild } from '../../findings/upgrade.js';
import { allOf, type Cfg, not } from '../../syntax/cfg/predicate.js';
import { type CargoOptions, type Configuration, configurationOf } from '../../toolchain/configuration.js';
import type { Member } from '../../toolchain/metadata.js';
import type { InstalledPlatforms } from '../../toolchain/targets.js';
import { CandidateBuilds, type CoverageGoal, reaches } from './candidates.js';
import { type CodeGroup, codeGroupsOf, isBuildScript } from './code-groups.js';
import { commandOf } from './command.js';
import { type BuildOutput, Coverage, type BuildPrediction } from './coverage.js';
import { FailedBuilds } from './failures.js';
import { buildsForHiddenCode } from './hidden-code.js';
import type { BuiltMembers } from './features.js';
import type { CfgRegion } from './regions.js';
import { type UncoveredCode, uncoveredCode } from './uncovered.js';

/** The most configurations of one workspace that are checked. */
export const MAX_CONFIGURATIONS = 10;
/** The most configurations that are tried in vain, because they fail before the upgrade. */
export const MAX_FAILED_CONFIGURATIONS = 8;

export interface ChooserInput extends BuiltMembers {
  regions: readonly CfgRegion[];
  platforms: InstalledPlatforms;
  /** The user's `--features`, `--target` and their like. */
  cargo?: CargoOptions | undefined;
  /** Check only the build that `cargo` describes. */
  singleBuild?: boolean | undefined;
}

export class ConfigurationChooser {
  private readonly coverage: Coverage;
  private readonly failures: FailedBuilds;
  private readonly candidates: CandidateBuilds;
  /** The builds that are made whether or not they show new code. */
  private readonly required: Configuration[];
  /** The commands of the builds that have been tried. */
  private readonly tried = new Set<string>();
  /** Code that a working build was expected to compile and did not, and whether another build is worth a try. */
  private readonly missed = new Map<CodeGroup, 'try-alone' | 'give-up'>();
  private working = 0;
  private failed = 0;

  constructor(private readonly input: ChooserInput) {
    this.coverage = new Coverage(codeGroupsOf(input.regions, input.selected), input, input.platforms);
    this.failures = new FailedBuilds(this.coverage);
    this.candidates = new CandidateBuilds(this.coverage, this.failures, (one) => this.isUntried(one));
    const given = configurationOf(input.cargo ?? {});
    this.required = input.singleBuild ? [given] : [configurationOf({}), given];
  }

  /** The next build to make. Its result must be given to `record` before this is called again. */
  next(): Configuration | undefined {
    const required = this.required.find((one) => this.isUntried(one));
    if (required || this.input.singleBuild) return required;
    const isAtLimit = this.working >= MAX_CONFIGURATIONS || this.failed >= MAX_FAILED_CONFIGURATIONS;
    return isAtLimit ? undefined : (this.candidates.best(this.goals()) ?? this.guess());
  }

  /** @param worked whether the upgrade will check this build. If so, each crate that has an artifact counts as compiled. */
  record(configuration: Configuration, output: BuildOutput, worked: boolean): void {
    const prediction = this.coverage.predict(configuration);
    this.tried.add(this.commandOf(configuration));
    if (!worked) {
      this.failed++;
      this.failures.addFailed(prediction, output);
      return;
    }
    this.working++;
    this.coverage.noteBuildScripts(configuration, output);
    this.coverage.add(configuration, output);
    this.failures.addWorking(prediction);
    this.noteMisses(prediction, output);
  }

  /** Whether a working build has compiled the code at an offset, in UTF-16 units, of the file with this real path. */
  isCompiled(file: string, offset: number): boolean {
    return this.coverage.regionsAt(file, offset).some((region) => this.coverage.hasCompiled(region));
  }

  /** The command that repeats a build. */
  commandOf(configuration: Configuration): string {
    return commandOf(configuration, this.input.selected.length > 1);
  }

  uncovered(locator: Locator): UncoveredCode {
    const allowedIn = (group: CodeGroup): Cfg => {
      const errors = this.failures.forbiddenIn(group).filter(({ kind }) => kind === 'compile-error');
      return allOf(errors.map(({ condition }) => not(condition)));
    };
    const { leftOut, builds } = uncoveredCode(this.coverage, allowedIn, locator);
    return { leftOut, builds: [...builds, ...this.buildsOverLimit()] };
  }

  private isUntried(configuration: Configuration): boolean {
    return !this.tried.has(this.commandOf(configuration));
  }

  private guess(): Configuration | undefined {
    const isProven = (member: Member, feature: string): boolean => this.failures.isProven(member, feature);
    return buildsForHiddenCode(this.coverage, isProven).find(
      (one) => this.isUntried(one) && this.failures.allows(this.coverage.predict(one), false),
    );
  }

  private goals(): CoverageGoal[] {
    return this.coverage.groups.flatMap((group) => {
      const miss = this.missed.get(group);
      const size = group.kind === 'code' && miss !== 'give-up' ? this.coverage.uncompiledSize(group) : 0;
      return size > 0 ? [{ group, size, needsOwnBuild: miss === 'try-alone' }] : [];
    });
  }

  /**
   * Records the code that a build was predicted to compile and did not. Otherwise one wrong prediction would make every
   * further build look worth making.
   */
  private noteMisses(prediction: BuildPrediction, output: BuildOutput): void {
    const artifacts = this.coverage.artifactsByMember(output);
    const mayTryAlone = prediction.configuration.package === undefined && this.input.selected.length > 1;
    for (const { group } of this.goals().filter((goal) => reaches(prediction, goal))) {
      const expected = [...(prediction.features.get(group.member) ?? [])].sort().join();
      const own = artifacts.get(group.member)?.filter(({ target }) => !isBuildScript(target)) ?? [];
      // A member that was not built at all may have needed a failing dependency only for another member's sake.
      const mayDifferAlone = own.length === 0 || own.some(({ features }) => features.toSorted().join() !== expected);
      this.missed.set(group, mayTryAlone && mayDifferAlone ? 'try-alone' : 'give-up');
    }
  }

  /** The builds that would have come next. */
  private buildsOverLimit(): UpgradeBuild[] {
    const reason = this.input.singleBuild
      ? '--single-build was given'
      : this.working >= MAX_CONFIGURATIONS
        ? `at most ${MAX_CONFIGURATIONS} builds are checked`
        : `${MAX_FAILED_CONFIGURATIONS} other builds had failed already`;
    const builds: UpgradeBuild[] = [];
    for (let goals = this.goals(); builds.length < MAX_CONFIGURATIONS;) {
      const configuration = this.candidates.best(goals);
      if (!configuration) break;
      builds.push({ command: this.commandOf(configuration), status: 'over-limit', reason, help: null });
      const prediction = this.coverage.predict(configuration);
      goals = goals.filter((goal) => !reaches(prediction, goal));
    }
    return builds;
  }
}
