// Learns from the builds that failed, so that the next one leaves out the cause.
import { cached } from '../../support/collections.js';
import { optionsIn } from '../../syntax/cfg/predicate.js';
import { isError } from '../../toolchain/cargo-output.js';
import type { RustcDiagnostic, RustcSpan } from '../../toolchain/messages.js';
import type { Member } from '../../toolchain/metadata.js';
import type { Platform } from '../../toolchain/targets.js';
import { type CodeGroup, isDevelopmentTarget } from './code-groups.js';
import { type BuildOutput, type Coverage, crateKey, type BuildPrediction } from './coverage.js';
import { selectedBy } from './features.js';

interface FailedBuild {
  prediction: BuildPrediction;
  features: ReadonlySet<string>;
  /** For each error, the conditional code that it points at. Two definitions of one name are an error only together. */
  culprits: CodeGroup[][];
  /** No member has an error, so a dependency or a build script failed. More features will not help. */
  isOutsideCode: boolean;
}

/** After so many builds in which only tests failed, the rest leave the tests out. */
const MAX_TEST_FAILURES = 2;

/** After so many builds in which features clashed, the rest turn on only what one piece of code needs. */
const MAX_CLASHES = 2;

/** Whether an error needs two pieces of conditional code together, as a name that is defined twice does. */
function isClash(culprits: readonly CodeGroup[]): boolean {
  return new Set(culprits).size > 1;
}

function featuresOf({ features }: BuildPrediction): Set<string> {
  return new Set([...features].flatMap(([{ name }, own]) => [...own].map((feature) => `${name}/${feature}`)));
}

function isSubset(some: Iterable<string>, all: ReadonlySet<string>): boolean {
  return [...some].every((one) => all.has(one));
}

function outermostCall(span: RustcSpan): RustcSpan {
  return span.expansion ? outermostCall(span.expansion.span) : span;
}

export class FailedBuilds {
  private readonly failed: FailedBuild[] = [];
  private readonly testFailures = new Map<Platform, number>();
  /** The features that were on in a working build. */
  private readonly proven = new Map<Platform, Set<string>>();
  /** The `compile_error!`s and `#![feature]`s that no build may reach. */
  private forbidden: CodeGroup[];

  constructor(private readonly coverage: Coverage) {
    const { groups, platforms } = coverage;
    this.forbidden = groups.filter(
      ({ kind, target }) =>
        !isDevelopmentTarget(target) &&
        (kind === 'compile-error' || (kind === 'unstable-feature' && !platforms.isNightly)),
    );
  }

  /** The code that a build of a member must not reach. */
  forbiddenIn({ member }: CodeGroup): CodeGroup[] {
    return this.forbidden.filter((one) => one.member === member);
  }

  /** Whether a working build has had a feature on, on any platform. */
  isProven({ name }: Member, feature: string): boolean {
    return [...this.proven.values()].some((features) => features.has(`${name}/${feature}`));
  }

  addWorking(prediction: BuildPrediction): void {
    const proven = cached(this.proven, prediction.platform, () => new Set<string>());
    for (const feature of featuresOf(prediction)) proven.add(feature);
    // If a build compiled one of the forbidden regions without an error, we have misread that region.
    this.forbidden = this.forbidden.filter((group) => !prediction.compiles(group));
  }

  addFailed(prediction: BuildPrediction, output: BuildOutput): void {
    const { platform, configuration } = prediction;
    if (configuration.targets === 'all' && this.hasBuiltAllButTests(prediction, output)) {
      this.testFailures.set(platform, (this.testFailures.get(platform) ?? 0) + 1);
      return;
    }
    // What a `compile_error!` forbids is known already.
    if (this.forbidden.some(prediction.compiles)) return;
    const errors = output.messages
      .filter(({ package_id: id }) => id.includes('path+'))
      .map(({ message }) => message)
      .filter(isError);
    this.failed.push({
      prediction,
      features: featuresOf(prediction),
      culprits: errors.map((error) => this.culpritsOf(error, prediction)).filter((groups) => groups.length > 0),
      isOutsideCode: errors.length === 0,
    });
  }

  /**
   * Whether a build has a chance to work.
   * @param isMinimal it turns on only what one piece of code needs, so it may retry code that failed among more features
   */
  allows(prediction: BuildPrediction, isMinimal: boolean): boolean {
    const { platform, configuration, compiles } = prediction;
    if (this.forbidden.some(compiles)) return false;
    if (configuration.targets === 'all' && (this.testFailures.get(platform) ?? 0) >= MAX_TEST_FAILURES) return false;
    if (!isMinimal && this.failed.filter(({ culprits }) => culprits.some(isClash)).length >= MAX_CLASHES) return false;
    const features = featuresOf(prediction);
    return this.failed.every((failure) => {
      // Code that fails on one platform may be meant for another, but a clash is the same everywhere.
      if (failure.prediction.platform !== platform)
        return !failure.culprits.some((groups) => isClash(groups) && groups.every(compiles));
      // Code behind one feature often takes a default one, such as `std`, for granted.
      const restoresDefaults = failure.prediction.configuration.noDefaultFeatures && !configuration.noDefaultFeatures;
      if (restoresDefaults && !failure.isOutsideCode && !isSubset(features, failure.features)) return true;
      if (failure.culprits.length === 0) return this.avoidsUnknownCause(failure, prediction, features);
      const hasFewer = features.size < failure.features.size && isSubset(features, failure.features);
      return (isMinimal && hasFewer) || !failure.culprits.some((groups) => groups.every(compiles));
    });
  }

  /** Bisects: a build may have at most half of the features that are still under suspicion. */
  private avoidsUnknownCause(
    failure: FailedBuild,
    { platform, configuration }: BuildPrediction,
    features: ReadonlySet<string>,
  ): boolean {
    const failed = failure.prediction.configuration;
    const suspects = [...failure.features].filter((feature) => !this.proven.get(platform)?.has(feature));
    // The cause may be a dev-dependency, unless the features alone are new.
    const mayBeTests = failure.isOutsideCode && (suspects.length === 0 || !this.proven.has(platform));
    if (mayBeTests && failed.targets === 'all' && configuration.targets === 'default') return true;
    if (suspects.length > 0) return suspects.filter((feature) => features.has(feature)).length <= suspects.length / 2;
    const hasAll = isSubset(failure.features, features) && Boolean(failed.release) === Boolean(configuration.release);
    return !hasAll || (!failure.isOutsideCode && features.size > failure.features.size);
  }

  private hasBuiltAllButTests({ configuration, compiles }: BuildPrediction, output: BuildOutput): boolean {
    const artifacts = this.coverage.artifactsByMember(output);
    const selected = new Set(selectedBy(configuration, this.coverage.built));
    const expected = this.coverage.groups.filter(
      (group) => selected.has(group.member) && !isDevelopmentTarget(group.target) && compiles(group),
    );
    return expected.every(({ member, target }) =>
      artifacts.get(member)?.some((one) => !one.profile.test && crateKey(one.target) === crateKey(target)),
    );
  }

  /** The conditional code that an error points at, unless all of it has compiled in another build. */
  private culpritsOf({ spans }: RustcDiagnostic, { compiles }: BuildPrediction): CodeGroup[] {
    const groups = spans
      .map(outermostCall)
      .flatMap(({ file_name: name, byte_start: byte }) => this.coverage.groupsAtByte(name, byte).find(compiles) ?? [])
      .filter(({ condition }) => optionsIn(condition).length > 0);
    return groups.some((group) => this.coverage.uncompiledSize(group) > 0) ? groups : [];
  }
}
