// Keeps track of which code the working builds have compiled, and predicts what another build would compile.
import path from 'node:path';
import { LineIndex } from '../../findings/lines.js';
import { append, cached, groupBy, memoize } from '../../support/collections.js';
import { cfgOption, holds, splitOption } from '../../syntax/cfg/predicate.js';
import { packageNameIn } from '../../toolchain/cargo-output.js';
import type { Compilation } from '../../toolchain/cargo.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { CargoTarget, CompilerArtifact } from '../../toolchain/messages.js';
import type { Member } from '../../toolchain/metadata.js';
import type { InstalledPlatforms, Platform } from '../../toolchain/targets.js';
import { type CodeGroup, isBuildScript, isDevelopmentTarget, runsOnHost } from './code-groups.js';
import { type BuiltMembers, predictFeatures, selectedBy } from './features.js';
import type { CfgRegion } from './regions.js';

export type BuildOutput = Pick<Compilation, 'messages' | 'artifacts' | 'scriptCfgs'>;

/** What a build is expected to do. */
export interface BuildPrediction {
  configuration: Configuration;
  platform: Platform;
  features: ReadonlyMap<Member, ReadonlySet<string>>;
  compiles: (group: CodeGroup) => boolean;
}

/** What one run of rustc is told. */
interface CrateSettings {
  platform: Platform;
  features: ReadonlySet<string>;
  scriptOptions: ReadonlySet<string> | undefined;
  isTest: boolean;
  hasDebugAssertions: boolean;
}

function isCompiledWith({ condition, target }: CodeGroup, settings: CrateSettings): boolean {
  return holds(condition, (option) => {
    if (option === 'test') return settings.isTest;
    if (option === 'debug_assertions') return settings.hasDebugAssertions;
    if (option === 'proc_macro') return target.kind.includes('proc-macro');
    if (!isBuildScript(target) && settings.scriptOptions?.has(option)) return true;
    const [name, value = ''] = splitOption(option);
    return name === 'feature' ? settings.features.has(value) : settings.platform.options.has(option);
  });
}

/** The values of `cfg(test)` with which a build compiles a crate. Empty if it does not compile the crate. */
function testModes(target: CargoTarget, { targets }: Configuration, isSelected: boolean): boolean[] {
  const hasTests = isSelected && targets === 'all';
  if (isBuildScript(target)) return [false];
  if (isDevelopmentTarget(target)) return hasTests ? [!target.kind.includes('example')] : [];
  if (hasTests) return [false, true];
  return isSelected || !target.kind.includes('bin') ? [false] : [];
}

/** A key for a region, which is equal for all the crates that load its file. */
function placeOf({ source, span }: CfgRegion): string {
  return `${source.path}\0${span.start}\0${span.end}`;
}

export class Coverage {
  private readonly compiledGroups = new Set<CodeGroup>();
  private readonly compiledPlaces = new Set<string>();
  /** The options that each member's build script has set, when it last ran for a platform. */
  private readonly scriptOptions = new Map<Platform, Map<string, ReadonlySet<string>>>();
  private readonly regionsByFile: Map<string, CfgRegion[]>;
  private readonly groupsByRegion = new Map<CfgRegion, CodeGroup[]>();
  private readonly groupsByMember: Map<Member, CodeGroup[]>;

  constructor(
    readonly groups: readonly CodeGroup[],
    readonly built: BuiltMembers,
    readonly platforms: InstalledPlatforms,
  ) {
    const code = groups.filter(({ kind }) => kind === 'code');
    for (const group of code) for (const region of group.regions) append(this.groupsByRegion, region, group);
    this.groupsByMember = groupBy(code, ({ member }) => member);
    this.regionsByFile = groupBy(
      code.flatMap(({ regions }) => regions),
      ({ source }) => source.path,
    );
  }

  platformOf({ target }: Configuration): Platform {
    const { all, implicit } = this.platforms;
    return all.find(({ triple }) => triple === target) ?? implicit;
  }

  /** A build script that has not run for a platform yet is assumed to do what it did for the default one. */
  scriptOptionsOf({ name }: Member, platform: Platform): ReadonlySet<string> | undefined {
    return this.scriptOptions.get(platform)?.get(name) ?? this.scriptOptions.get(this.platforms.implicit)?.get(name);
  }

  /** The options that cargo sets for a member when it is given no flags. */
  readonly defaultOptionsOf = memoize(({ name }: Member): Set<string> => {
    const built = [...predictFeatures({ targets: 'default', package: name }, this.built)];
    const [, features = []] = built.find(([member]) => member.name === name) ?? [];
    return new Set(['debug_assertions', ...[...features].map((feature) => cfgOption('feature', feature))]);
  });

  predict(configuration: Configuration): BuildPrediction {
    const platform = this.platformOf(configuration);
    const featuresByMember = predictFeatures(configuration, this.built);
    const selected = new Set(selectedBy(configuration, this.built));
    const compiles = (group: CodeGroup): boolean => {
      const { member, target } = group;
      const features = featuresByMember.get(member);
      if (!features) return false;
      const own = runsOnHost(target) ? this.platforms.host : platform;
      const scriptOptions = this.scriptOptionsOf(member, own);
      const hasDebugAssertions = !configuration.release;
      return testModes(target, configuration, selected.has(member)).some((isTest) =>
        isCompiledWith(group, { platform: own, features, scriptOptions, isTest, hasDebugAssertions }),
      );
    };
    return { configuration, platform, features: featuresByMember, compiles };
  }

  /**
   * The crates of each member that a build has compiled. Cargo built the scratch copy, so members are matched by name,
   * not by path.
   */
  artifactsByMember({ artifacts }: BuildOutput): Map<Member, CompilerArtifact[]> {
    const members = new Map(this.built.members.map((member) => [member.name, member]));
    const found = new Map<Member, CompilerArtifact[]>();
    for (const artifact of artifacts) {
      const member = artifact.package_id.includes('path+') && members.get(packageNameIn(artifact.package_id));
      if (member) append(found, member, artifact);
    }
    return found;
  }

  noteBuildScripts(configuration: Configuration, { scriptCfgs }: BuildOutput): void {
    const byPackage = cached(
      this.scriptOptions,
      this.platformOf(configuration),
      () => new Map<string, ReadonlySet<string>>(),
    );
    for (const { packageName, cfgs } of scriptCfgs) {
      // A script may print `name = "value"` with spaces, which rustc accepts.
      byPackage.set(packageName, new Set(cfgs.map((option) => option.replace(/\s*=\s*/, '='))));
    }
  }

  /** Takes note of a working build, by what cargo says that it compiled. */
  add(configuration: Configuration, output: BuildOutput): void {
    for (const [member, artifacts] of this.artifactsByMember(output)) {
      const byCrate = groupBy(artifacts, ({ target }) => crateKey(target));
      for (const group of this.groupsByMember.get(member) ?? []) {
        const platform = runsOnHost(group.target) ? this.platforms.host : this.platformOf(configuration);
        const isCompiled = byCrate.get(crateKey(group.target))?.some(({ features, profile }) =>
          isCompiledWith(group, {
            platform,
            features: new Set(features),
            scriptOptions: this.scriptOptionsOf(member, platform),
            isTest: profile.test,
            hasDebugAssertions: profile.debug_assertions,
          }),
        );
        if (!isCompiled) continue;
        this.compiledGroups.add(group);
        for (const region of group.regions) this.compiledPlaces.add(placeOf(region));
      }
    }
  }

  hasCompiled(region: CfgRegion): boolean {
    return this.compiledPlaces.has(placeOf(region));
  }

  /** The number of characters in a group that no working build has compiled. */
  uncompiledSize(group: CodeGroup): number {
    if (this.compiledGroups.has(group)) return 0;
    if (group.regions.length === 0) return 1;
    return group.regions.reduce((sum, one) => sum + (this.hasCompiled(one) ? 0 : one.span.end - one.span.start), 0);
  }

  /** The innermost regions at an offset: one for each time that a crate loads the file. */
  regionsAt(file: string, offset: number): CfgRegion[] {
    const around = (this.regionsByFile.get(file) ?? []).filter(({ span }) => span.start <= offset && offset < span.end);
    const parents = new Set(around.map(({ parent }) => parent));
    return around.filter((region) => !parents.has(region));
  }

  /** The innermost groups at a place that rustc names: by a path from the root of the workspace, and in bytes. */
  groupsAtByte(name: string, byte: number): CodeGroup[] {
    const ending = path.sep + path.normalize(name);
    const files = [...this.regionsByFile].filter(([file]) => file.endsWith(ending));
    // `src/lib.rs` is also the ending of `member/src/lib.rs`.
    const [file, [first] = []] = files.sort(([a], [b]) => a.length - b.length)[0] ?? [];
    if (!file || !first) return [];
    const offset = new LineIndex(first.source.raw).offsetOfByte(byte);
    return this.regionsAt(file, offset).flatMap((region) => this.groupsByRegion.get(region) ?? []);
  }
}

/** Tells the crates of one package apart. */
export function crateKey({ kind, name }: CargoTarget): string {
  return `${kind.join()} ${name}`;
}
