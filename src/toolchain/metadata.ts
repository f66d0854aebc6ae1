import path from 'node:path';
import { attempt } from '../support/errors.js';
import { realPath } from '../workspace/files/disk.js';
import type { CargoTarget } from './messages.js';

/** A member of a workspace, as `cargo metadata` describes it. */
export interface Member {
  id: string;
  name: string;
  /** With links resolved. */
  directory: string;
  edition: string;
  isPublished: boolean;
  /** The names of its dependencies. */
  dependencies: string[];
  targets: CargoTarget[];
}

export interface Metadata {
  members: Member[];
  targetDirectory: string;
}

interface Printed {
  target_directory: string;
  packages: {
    id: string;
    name: string;
    edition: string;
    manifest_path: string;
    publish: string[] | null;
    dependencies: { name: string }[];
    targets: CargoTarget[];
  }[];
}

export function parseMetadata(json: string): Metadata {
  const { packages, target_directory: targetDirectory } = JSON.parse(json) as Printed;
  const members = packages.map(({ id, name, edition, manifest_path: manifest, publish, dependencies, targets }) => ({
    id,
    name,
    edition,
    directory: attempt(() => realPath(path.dirname(manifest))) ?? path.dirname(manifest),
    isPublished: publish?.length !== 0,
    dependencies: dependencies.map((dependency) => dependency.name),
    targets,
  }));
  return { members, targetDirectory };
}

/** Some members, and all that may be built against them. A `[patch]` can make any namesake a member, so names decide. */
export function withDependents({ members }: Metadata, chosen: readonly Member[]): Member[] {
  const found = new Set(chosen);
  for (const { name } of found) for (const member of members) if (member.dependencies.includes(name)) found.add(member);
  return [...found];
}
