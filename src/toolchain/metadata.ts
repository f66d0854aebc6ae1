import path from 'node:path';
import { attempt } from '../support/errors.js';
import { exists, realPath } from '../workspace/files/disk.js';
import type { CargoTarget } from './messages.js';

/** One dependency of a workspace member, as its manifest declares it. */
export interface DeclaredDependency {
  /** The name of the package. */
  name: string;
  /**
   * The dependency's key in the manifest, which features refer to. It differs from `name` if the dependency is renamed.
   */
  key: string;
  isPath: boolean;
  isOptional: boolean;
  isDevelopment: boolean;
  usesDefaultFeatures: boolean;
  features: readonly string[];
  /** The triple or `cfg(..)` of the `[target]` table that declares the dependency, if any. */
  platform: string | undefined;
}

/** A member of a workspace, as `cargo metadata` describes it. */
export interface Member {
  id: string;
  name: string;
  /** The package's directory, with symlinks resolved. */
  directory: string;
  /** The manifest's path as cargo reports it, which may go through a symlink. */
  manifestPath: string;
  edition: string;
  isPublished: boolean;
  /** The names of its dependencies. */
  dependencies: string[];
  declaredDependencies: DeclaredDependency[];
  /** Maps each feature to what it enables. The implicit features of optional dependencies are included. */
  features: ReadonlyMap<string, readonly string[]>;
  targets: CargoTarget[];
}

/** What we use from the output of `cargo metadata`. */
export interface Metadata {
  members: Member[];
  /** Where cargo keeps compiled dependencies: `build.build-dir` if that is set, else the target directory. */
  targetDirectory: string;
}

/** A target that a manifest declares and whose file is absent, as is common in published crates. */
export interface MissingTarget {
  packageName: string;
  /** `bin`, `test`, `example` or `bench`. */
  kind: string;
  name: string;
  path: string;
}

interface DependencyJson {
  name: string;
  rename: string | null;
  path?: string;
  kind: 'dev' | 'build' | null;
  optional: boolean;
  uses_default_features: boolean;
  features: string[];
  target: string | null;
}

interface MetadataJson {
  target_directory: string;
  /** Since cargo 1.91. */
  build_directory?: string;
  packages: {
    id: string;
    name: string;
    edition: string;
    manifest_path: string;
    publish: string[] | null;
    dependencies: DependencyJson[];
    features: Record<string, string[]>;
    targets: CargoTarget[];
  }[];
}

/** The kinds of target that the rest of a package can be built without. */
const OPTIONAL_KINDS = new Set(['bin', 'test', 'example', 'bench']);

function declaredDependencyOf(printed: DependencyJson): DeclaredDependency {
  return {
    name: printed.name,
    key: printed.rename ?? printed.name,
    isPath: printed.path !== undefined,
    isOptional: printed.optional,
    isDevelopment: printed.kind === 'dev',
    usesDefaultFeatures: printed.uses_default_features,
    features: printed.features,
    platform: printed.target ?? undefined,
  };
}

export function parseMetadata(json: string): Metadata {
  const printed = JSON.parse(json) as MetadataJson;
  const members = printed.packages.map(
    ({ id, name, edition, manifest_path, publish, dependencies, features, targets }) => ({
      id,
      name,
      edition,
      directory: attempt(() => realPath(path.dirname(manifest_path))) ?? path.dirname(manifest_path),
      manifestPath: manifest_path,
      isPublished: publish?.length !== 0,
      dependencies: dependencies.map((dependency) => dependency.name),
      declaredDependencies: dependencies.map(declaredDependencyOf),
      features: new Map(Object.entries(features)),
      targets,
    }),
  );
  return { members, targetDirectory: printed.build_directory ?? printed.target_directory };
}

export function missingTargetsOf(members: readonly Member[]): MissingTarget[] {
  return members.flatMap(({ name: packageName, targets }) =>
    targets.flatMap(({ kind: [kind = ''], name, src_path: file }) =>
      OPTIONAL_KINDS.has(kind) && !exists(file) ? [{ packageName, kind, name, path: file }] : [],
    ),
  );
}

/**
 * The chosen members, and all members that depend on them. Dependencies are matched by name alone, because a `[patch]`
 * can redirect a registry dependency to a member.
 */
export function withDependents({ members }: Metadata, chosen: readonly Member[]): Member[] {
  const found = new Set(chosen);
  for (const { name } of found) for (const member of members) if (member.dependencies.includes(name)) found.add(member);
  return [...found];
}
