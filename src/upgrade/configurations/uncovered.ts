// Names the code that no working build compiled, and finds the command that would check it.
import type { Locator } from '../../findings/locator.js';
import type { LeftOutCode, UpgradeBuild } from '../../findings/upgrade.js';
import { compareText, groupBy, unique } from '../../support/collections.js';
import { allOf, type Cfg, holds, optionsIn, showCfg, splitOption } from '../../syntax/cfg/predicate.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { Platform } from '../../toolchain/targets.js';
import { type CodeGroup, runsOnHost } from './code-groups.js';
import { commandOf, shellWord, typedFlags } from './command.js';
import type { Coverage } from './coverage.js';
import { KNOWN_PLATFORMS, PLATFORM_OPTIONS } from './known-platforms.js';
import type { CfgRegion } from './regions.js';
import { type Assignment, solutionsOf } from './solve.js';

export interface UncoveredCode {
  /** The outermost regions only, in the order of the files. */
  leftOut: LeftOutCode[];
  /** The builds that would compile some of it: `not-installed` or `over-limit`. */
  builds: UpgradeBuild[];
}

/** How to compile a group that no build compiled. */
interface CheckCommand {
  command: string;
  /** The platform that has to be installed first. */
  missing?: Platform;
}

/** The options that a cargo command other than `check` sets. */
const COMMANDS_BY_OPTION = new Map([
  ['doc', 'cargo doc'],
  ['clippy', 'cargo clippy'],
  ['miri', 'cargo +nightly miri test'],
]);
const CHOSEN_BY_CARGO = new Set(['feature', 'test', 'debug_assertions']);
const MAX_CONDITION_LENGTH = 120;

function firstOf<T>(values: Iterable<T>): T | undefined {
  const [first] = values;
  return first;
}

/** False for code such as `#[cfg(any())]`, and for `#[cfg(doctest)]`, which is checked with the doctests. */
function isReachable({ condition, member }: CodeGroup, forbidden: Cfg): boolean {
  const fixed = (option: string): false | undefined => {
    const [name, value = ''] = splitOption(option);
    return option === 'doctest' || (name === 'feature' && !member.features.has(value)) ? false : undefined;
  };
  return firstOf(solutionsOf(allOf([condition, forbidden]), fixed)) !== undefined;
}

/** Whether the crate has a `#![feature]` with these options on. */
function needsNightly({ target }: CodeGroup, on: readonly string[], { groups, platforms }: Coverage): boolean {
  const isUnstable = (one: CodeGroup): boolean =>
    one.kind === 'unstable-feature' && one.target === target && holds(one.condition, (option) => on.includes(option));
  return !platforms.isNightly && groups.some(isUnstable);
}

function commandFor(group: CodeGroup, solution: Assignment, target: string | undefined, coverage: Coverage): string {
  const { member } = group;
  const on = [...solution].flatMap(([option, isOn]) => (isOn ? [option] : []));
  const featuresIn = (options: string[]): string[] =>
    options.map(splitOption).flatMap(([name, value = '']) => (name === 'feature' ? [value] : []));
  const alone = coverage.built.selected.length > 1 ? member.name : undefined;
  const defaults = featuresIn([...coverage.defaultOptionsOf(member)]);
  const off = featuresIn([...solution.keys()].filter((option) => !on.includes(option)));
  const noDefaultFeatures = off.some((feature) => defaults.includes(feature));
  // `--all-targets` leaves out the tests in an example.
  const isExampleTest = on.includes('test') && group.target.kind.includes('example');
  const tool = isExampleTest
    ? 'cargo test --examples'
    : on.map((option) => COMMANDS_BY_OPTION.get(option)).find(Boolean);
  const configuration: Configuration = {
    targets: tool ? 'default' : 'all',
    package: alone,
    features: featuresIn(on).filter((feature) => noDefaultFeatures || !defaults.includes(feature)),
    noDefaultFeatures,
    release: solution.get('debug_assertions') === false,
    target,
  };
  const flags = on.flatMap((option) => {
    const [name, value] = splitOption(option);
    if (CHOSEN_BY_CARGO.has(name) || COMMANDS_BY_OPTION.has(name)) return [];
    if (name === 'target_feature') return [`-Ctarget-feature=+${value}`];
    return name === 'panic' ? [`-Cpanic=${value}`] : [`--cfg ${option}`];
  });
  const check = needsNightly(group, on, coverage) ? 'cargo +nightly check' : 'cargo check';
  const command = [tool ?? check, ...typedFlags(configuration)].join(' ');
  return flags.length > 0 ? `RUSTFLAGS=${shellWord(flags.join(' '))} ${command}` : command;
}

/** Prefers a build that needs no `--cfg`, and then an installed platform. Undefined if we know of no platform. */
function checkCommandFor(group: CodeGroup, allowed: Cfg, coverage: Coverage): CheckCommand | undefined {
  const { all, host, implicit } = coverage.platforms;
  const missing = KNOWN_PLATFORMS.filter(({ triple }) => !all.some((one) => one.triple === triple));
  const platforms = runsOnHost(group.target) ? [host] : [...all, ...missing];
  for (const mayPassFlags of [false, true]) {
    for (const platform of platforms) {
      const isMissing = missing.includes(platform);
      const fixed = (option: string): boolean | undefined => {
        const [name, value = ''] = splitOption(option);
        if (name === 'feature') return group.member.features.has(value) ? undefined : false;
        if (CHOSEN_BY_CARGO.has(name)) return undefined;
        if (PLATFORM_OPTIONS.has(name)) return platform.options.has(option);
        // The table of known platforms leaves out such options as `target_has_atomic`, in which few platforms differ.
        const isOn = (isMissing ? host : platform).options.has(option);
        if (name.startsWith('target_') && name !== 'target_feature') return isOn;
        if (isOn || coverage.scriptOptionsOf(group.member, platform)?.has(option)) return true;
        return mayPassFlags ? undefined : false;
      };
      const usual = coverage.defaultOptionsOf(group.member);
      const solution = firstOf(solutionsOf(allOf([group.condition, allowed]), fixed, (option) => usual.has(option)));
      if (!solution) continue;
      const target = platform === implicit || runsOnHost(group.target) ? undefined : platform.triple;
      return { command: commandFor(group, solution, target, coverage), ...(isMissing && { missing: platform }) };
    }
  }
  return undefined;
}

/** The last branch of a `cfg_if!` repeats all the others in its condition, so a long one shows only its innermost parts. */
function shortened(operands: readonly Cfg[]): string {
  const whole = showCfg(allOf(operands));
  if (whole.length <= MAX_CONDITION_LENGTH || operands.length === 1) return whole;
  const tails = operands.map((_, at) => operands.slice(at).map(showCfg).join(', '));
  return `all(.., ${tails.slice(1).find((tail) => tail.length <= MAX_CONDITION_LENGTH / 2) ?? tails.at(-1)})`;
}

/** Tests are compiled wherever the code around them is, so `test` would only lengthen the condition. */
function shownCondition({ condition }: CodeGroup): string {
  const operands = condition.kind === 'all' ? condition.operands.filter((one) => showCfg(one) !== 'test') : [];
  if (operands.length > 0) return shortened(operands);
  return optionsIn(condition).length > 0 ? showCfg(condition) : 'true';
}

/** @param allowedIn the condition under which a build of a group's package reaches no `compile_error!` */
export function uncoveredCode(
  coverage: Coverage,
  allowedIn: (group: CodeGroup) => Cfg,
  locator: Locator,
): UncoveredCode {
  const isOutermost = (region: CfgRegion): boolean =>
    !coverage.hasCompiled(region) && (!region.parent || coverage.hasCompiled(region.parent));
  const found = coverage.groups.flatMap((group) => {
    const regions = group.kind === 'code' ? group.regions.filter(isOutermost) : [];
    if (regions.length === 0 || !isReachable(group, allowedIn(group))) return [];
    const remedy = checkCommandFor(group, allowedIn(group), coverage);
    return regions.map(({ source, marker }) => ({
      remedy,
      code: { ...locator.location(source, marker), condition: shownCondition(group), command: remedy?.command ?? null },
    }));
  });
  const byPlace = groupBy(found, ({ code }) => `${code.path}\0${code.start.offset}`);
  const places = [...byPlace.values()].flatMap((same) => same.slice(0, 1));
  const missing = unique(places.flatMap(({ remedy }) => remedy?.missing ?? []));
  const isWorkspace = coverage.built.selected.length > 1;
  return {
    leftOut: places
      .map(({ code }) => code)
      .sort((a, b) => compareText(a.path, b.path) || a.start.offset - b.start.offset),
    builds: KNOWN_PLATFORMS.filter((platform) => missing.includes(platform)).map(({ triple }) => ({
      command: commandOf({ targets: 'all', target: triple }, isWorkspace),
      status: 'not-installed',
      reason: `the standard library of ${triple} is not installed`,
      help: `rustup target add ${triple}`,
    })),
  };
}
