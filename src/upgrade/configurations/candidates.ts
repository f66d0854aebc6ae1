// Proposes builds that would compile code which no working build has compiled yet.
import { unique } from '../../support/collections.js';
import { allOf, not, splitOption } from '../../syntax/cfg/predicate.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { Platform } from '../../toolchain/targets.js';
import { type CodeGroup, runsOnHost } from './code-groups.js';
import type { Coverage, BuildPrediction } from './coverage.js';
import type { FailedBuilds } from './failures.js';
import { featureFlag } from './features.js';
import { type Assignment, solutionsOf } from './solve.js';

/** Code that is still to be compiled. */
export interface CoverageGoal {
  group: CodeGroup;
  size: number;
  /** Other members were seen to change its package's features, so only a build of that package alone counts. */
  needsOwnBuild: boolean;
}

/** Bounds on the search in a very large workspace. The largest goals are looked at first. */
const MAX_GOALS = 200;
const MAX_SOLUTIONS = 4;

export function reaches({ compiles, configuration }: BuildPrediction, { group, needsOwnBuild }: CoverageGoal): boolean {
  return (!needsOwnBuild || configuration.package === group.member.name) && compiles(group);
}

export class CandidateBuilds {
  /** @param isUntried whether a configuration has not been built yet */
  constructor(
    private readonly coverage: Coverage,
    private readonly failures: FailedBuilds,
    private readonly isUntried: (configuration: Configuration) => boolean,
  ) {}

  /** The build that reaches the most code; of equals, the simplest. */
  best(goals: readonly CoverageGoal[]): Configuration | undefined {
    const gainOf = (prediction: BuildPrediction): number =>
      goals.reduce((sum, goal) => sum + (reaches(prediction, goal) ? goal.size : 0), 0);
    const largestFirst = goals.toSorted((a, b) => b.size - a.size);
    const candidates = this.coverage.platforms.all.flatMap((platform) => {
      const largest = this.firstGoalsOn(platform, largestFirst);
      const plain = this.plainBuilds(platform);
      const minimal = largest.flatMap((goal) => this.minimalBuild(goal, platform) ?? []);
      const seeds = [...plain.filter(({ configuration }) => !configuration.allFeatures), ...minimal.slice(0, 1)];
      const usable = plain.filter((prediction) => this.isUsable(prediction, false));
      const grown = minimal.length > 1 ? seeds.flatMap((seed) => this.grown(seed, largest, gainOf) ?? []) : [];
      return [...usable, ...minimal, ...grown];
    });
    const gains = candidates.map(gainOf);
    const most = Math.max(0, ...gains);
    return most > 0 ? candidates[gains.indexOf(most)]?.configuration : undefined;
  }

  /** The simplest untried build on a platform that reaches one goal, and that has a chance to work. */
  minimalBuild(goal: CoverageGoal, platform: Platform): BuildPrediction | undefined {
    for (const configuration of this.waysTo(goal.group, platform)) {
      const prediction = this.coverage.predict(configuration);
      if (reaches(prediction, goal) && this.isUsable(prediction, true)) return prediction;
    }
    return undefined;
  }

  /** Code for other platforms must not use up the limit. */
  private firstGoalsOn(platform: Platform, goals: readonly CoverageGoal[]): CoverageGoal[] {
    const possible: CoverageGoal[] = [];
    for (const goal of goals)
      if (this.solutionsFor(goal.group, platform).length > 0 && possible.push(goal) === MAX_GOALS) break;
    return possible;
  }

  private isUsable(prediction: BuildPrediction, isMinimal: boolean): boolean {
    return this.isUntried(prediction.configuration) && this.failures.allows(prediction, isMinimal);
  }

  private on(platform: Platform): Configuration {
    return { targets: 'all', target: platform === this.coverage.platforms.implicit ? undefined : platform.triple };
  }

  private plainBuilds(platform: Platform): BuildPrediction[] {
    const hasFeatures = this.coverage.built.selected.some(({ features }) => features.size > 0);
    const choices = hasFeatures ? [{}, { allFeatures: true }, { noDefaultFeatures: true }] : [{}];
    return choices.map((choice) => this.coverage.predict({ ...this.on(platform), ...choice }));
  }

  private *waysTo(group: CodeGroup, platform: Platform): Generator<Configuration> {
    const packages = this.coverage.built.selected.length > 1 ? [undefined, group.member.name] : [undefined];
    const solutions = this.solutionsFor(group, platform);
    for (const targets of ['all', 'default'] as const)
      for (const solution of solutions)
        for (const noDefaultFeatures of [false, true])
          for (const name of packages)
            yield this.withSolution(
              { ...this.on(platform), targets, noDefaultFeatures, package: name },
              group,
              solution,
            );
  }

  /** The choices of features and profile under which a group is compiled, and no `compile_error!` of its package is. */
  private solutionsFor(group: CodeGroup, platform: Platform): Assignment[] {
    const { member, target, condition } = group;
    const own = runsOnHost(target) ? this.coverage.platforms.host : platform;
    const scriptOptions = this.coverage.scriptOptionsOf(member, own);
    const fixed = (option: string): boolean | undefined => {
      const [name, value = ''] = splitOption(option);
      if (option === 'test' || option === 'debug_assertions') return undefined;
      if (name === 'feature' && member.features.has(value)) return undefined;
      return own.options.has(option) || scriptOptions?.has(option) === true;
    };
    const avoided = this.failures.forbiddenIn(group).map((forbidden) => not(forbidden.condition));
    const usual = this.coverage.defaultOptionsOf(member);
    const solutions: Assignment[] = [];
    for (const solution of solutionsOf(allOf([condition, ...avoided]), fixed, (option) => usual.has(option)))
      if (solutions.push(solution) === MAX_SOLUTIONS) break;
    return solutions;
  }

  private withSolution(base: Configuration, { member }: CodeGroup, solution: Assignment): Configuration {
    const already = this.coverage.predict(base).features.get(member);
    const added = [...solution].flatMap(([option, isOn]) => {
      const [name, feature = ''] = splitOption(option);
      return isOn && name === 'feature' && !already?.has(feature)
        ? [featureFlag(member, feature, base, this.coverage.built)]
        : [];
    });
    return {
      ...base,
      features: unique([...(base.features ?? []), ...added]).sort(),
      release: base.release === true || solution.get('debug_assertions') === false,
    };
  }

  /** Adds the features of one goal after another, as long as the build reaches more code and has a chance to work. */
  private grown(
    seed: BuildPrediction,
    goals: readonly CoverageGoal[],
    gainOf: (prediction: BuildPrediction) => number,
  ): BuildPrediction | undefined {
    let current = seed;
    let gain = this.failures.allows(seed, false) ? gainOf(seed) : 0;
    for (const goal of goals) {
      const { package: only, release = false } = current.configuration;
      if (reaches(current, goal) || (only !== undefined && only !== goal.group.member.name)) continue;
      for (const solution of this.solutionsFor(goal.group, seed.platform)) {
        const next = this.coverage.predict(this.withSolution(current.configuration, goal.group, solution));
        if (next.configuration.release !== release || !this.failures.allows(next, false)) continue;
        const nextGain = gainOf(next);
        if (nextGain <= gain) continue;
        [current, gain] = [next, nextGain];
        break;
      }
    }
    return this.isUsable(current, false) ? current : undefined;
  }
}
