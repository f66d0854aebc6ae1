// Groups the regions that are always compiled together, so that a build is judged once for each group.
import { cached } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { allOf, type Cfg, isSet, parseCfgKey, showCfg } from '../../syntax/cfg/predicate.js';
import type { CargoTarget } from '../../toolchain/messages.js';
import type { Member } from '../../toolchain/metadata.js';
import { realPath } from '../../workspace/files/disk.js';
import type { CfgRegion } from './regions.js';

/** The regions of one crate that have the same kind and condition. */
export interface CodeGroup {
  kind: CfgRegion['kind'];
  member: Member;
  target: CargoTarget;
  /** With the `required-features` of the crate. */
  condition: Cfg;
  /** Empty for the dependencies under a `[target.'cfg(..)']` table, which a new resolver may treat differently. */
  regions: CfgRegion[];
}

export function isDevelopmentTarget({ kind }: CargoTarget): boolean {
  return kind.some((one) => one === 'test' || one === 'bench' || one === 'example');
}

export function isBuildScript({ kind }: CargoTarget): boolean {
  return kind.includes('custom-build');
}

export function runsOnHost(target: CargoTarget): boolean {
  return isBuildScript(target) || target.kind.includes('proc-macro');
}

function requiredFeaturesOf(target: CargoTarget): Cfg[] {
  const own = target['required-features']?.filter((feature) => !feature.includes('/')) ?? [];
  return own.map((feature) => isSet('feature', feature));
}

function groupsOfDependencies(member: Member): CodeGroup[] {
  const target = member.targets.find((one) => !isDevelopmentTarget(one) && !isBuildScript(one));
  if (!target) return [];
  const platforms = new Set(member.declaredDependencies.flatMap(({ platform }) => platform ?? []));
  return [...platforms].map((platform) => {
    const condition = allOf([...requiredFeaturesOf(target), parseCfgKey(platform) ?? isSet('target', platform)]);
    return { kind: 'code', member, target, condition, regions: [] };
  });
}

/** Regions of other workspaces are dropped, and so are those of a file that cargo does not take for a crate. */
export function codeGroupsOf(regions: readonly CfgRegion[], members: readonly Member[]): CodeGroup[] {
  const crates = new Map<string, { member: Member; target: CargoTarget }[]>();
  for (const member of members) {
    for (const target of member.targets) {
      const root = attempt(() => realPath(target.src_path)) ?? target.src_path;
      cached(crates, `${member.directory}\0${root}`, () => []).push({ member, target });
    }
  }
  const groups = new Map<CargoTarget, Map<string, CodeGroup>>();
  for (const region of regions) {
    const { kind, packageDirectory, crateRoot } = region;
    for (const { member, target } of crates.get(`${packageDirectory}\0${crateRoot}`) ?? []) {
      const ofCrate = cached(groups, target, () => new Map<string, CodeGroup>());
      const group = cached(ofCrate, `${kind} ${showCfg(region.condition)}`, (): CodeGroup => {
        const condition = allOf([...requiredFeaturesOf(target), region.condition]);
        return { kind, member, target, condition, regions: [] };
      });
      group.regions.push(region);
    }
  }
  return [
    ...[...groups.values()].flatMap((ofCrate) => [...ofCrate.values()]),
    ...members.flatMap(groupsOfDependencies),
  ];
}
