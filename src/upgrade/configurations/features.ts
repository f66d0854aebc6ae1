// Predicts which features cargo turns on in each member: https://doc.rust-lang.org/cargo/reference/features.html
import { cached } from '../../support/collections.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { DeclaredDependency, Member } from '../../toolchain/metadata.js';

/** The part of a workspace that the builds are about. */
export interface BuiltMembers {
  /** All members, as they pass features to each other. */
  members: readonly Member[];
  /** The members that cargo is told to build, unless a configuration names one package. */
  selected: readonly Member[];
  /** The directory of the manifest that cargo is given. */
  currentDirectory: string;
}

export function selectedBy({ package: name }: Configuration, { selected }: BuiltMembers): readonly Member[] {
  return name === undefined ? selected : selected.filter((member) => member.name === name);
}

/** How `--features` must spell a member's feature. The first resolver rejects `name/feature` for the current package. */
export function featureFlag(
  member: Member,
  feature: string,
  configuration: Configuration,
  built: BuiltMembers,
): string {
  const isCurrent = configuration.package !== undefined || member.directory === built.currentDirectory;
  return isCurrent ? feature : `${member.name}/${feature}`;
}

/** The features of each member that the build compiles. Members that it does not compile are absent. */
export function predictFeatures(configuration: Configuration, built: BuiltMembers): Map<Member, Set<string>> {
  const byName = new Map(built.members.map((member) => [member.name, member]));
  const selected = new Set(selectedBy(configuration, built));
  const enabled = new Map<Member, Set<string>>();
  const active = new Set<DeclaredDependency>();

  const featuresOf = (member: Member): Set<string> => {
    const isNew = !enabled.has(member);
    const features = cached(enabled, member, () => new Set<string>());
    const hasTests = selected.has(member) && configuration.targets === 'all';
    for (const dependency of isNew ? member.declaredDependencies : [])
      if (!dependency.isOptional && (hasTests || !dependency.isDevelopment)) activate(dependency);
    return features;
  };
  const memberFor = ({ name, isPath }: DeclaredDependency): Member | undefined =>
    isPath ? byName.get(name) : undefined;
  const activate = (dependency: DeclaredDependency): void => {
    const member = memberFor(dependency);
    if (!member || active.has(dependency)) return;
    active.add(dependency);
    featuresOf(member);
    for (const feature of [...dependency.features, ...(dependency.usesDefaultFeatures ? ['default'] : [])])
      enable(member, feature);
  };
  /** `value` is `feature`, `dep:name`, `name/feature` or `name?/feature`. */
  const enable = (member: Member, value: string): void => {
    const features = featuresOf(member);
    const [first = '', inner] = value.split('/');
    const implied = member.features.get(first);
    if (implied && !features.has(first)) {
      features.add(first);
      for (const other of implied) enable(member, other);
    }
    if (inner === undefined && !first.startsWith('dep:')) return;
    const key = first.replace(/^dep:|\?$/g, '');
    for (const dependency of member.declaredDependencies.filter((one) => one.key === key)) {
      if (dependency.isOptional && !first.endsWith('?')) activate(dependency);
      const target = memberFor(dependency);
      if (target && inner !== undefined && active.has(dependency)) enable(target, inner);
    }
  };

  const requested = (configuration.features ?? []).flatMap((words) => words.split(/[\s,]+/));
  for (const member of selected) {
    featuresOf(member);
    if (!configuration.noDefaultFeatures) enable(member, 'default');
    for (const feature of configuration.allFeatures ? member.features.keys() : requested)
      enable(member, feature.startsWith(`${member.name}/`) ? feature.slice(member.name.length + 1) : feature);
  }
  return enabled;
}
