import { counted } from '../support/counting.js';
import type { Manifest, Package } from '../workspace/manifest/manifest.js';
import { BuildFolder } from './copy/build-folder.js';
import { Cargo, type Invocation, readMetadata, type VerifyOptions } from '../toolchain/cargo.js';
import { type Member, type Metadata, withDependents } from '../toolchain/metadata.js';
import { ScratchCopy } from './copy/scratch-copy.js';

/** The packages of one workspace that a run works on. */
export interface Job {
  root: Manifest;
  packages: readonly Package[];
  /** The flag that asks for the builds. */
  neededBy: string;
  /** Also build the members that depend on the packages, as a change may break them. */
  buildsDependents: boolean;
  options: VerifyOptions;
}

/** A copy of a workspace, and cargo set up to build it. */
export interface ScratchWorkspace {
  shadow: ScratchCopy;
  cargo: Cargo;
  metadata: Metadata;
  /** The job's packages. One that lies in the workspace's folder without being a member cannot be built from there. */
  members: Member[];
}

export function invocationOf({ root, packages: [only, other], neededBy, options }: Job): Invocation {
  return { root, cwd: (only && !other ? only.manifest : root).directory, neededBy, options };
}

export async function withScratchWorkspace<T>(job: Job, work: (bench: ScratchWorkspace) => Promise<T>): Promise<T> {
  const invocation = invocationOf(job);
  const metadata = await readMetadata(invocation);
  const directories = new Set(job.packages.map(({ manifest }) => manifest.directory));
  const members = metadata.members.filter(({ directory }) => directories.has(directory));
  const folder = BuildFolder.open(metadata.targetDirectory);
  const shadow = new ScratchCopy(folder, [job.root.directory, ...metadata.members.map(({ directory }) => directory)]);
  try {
    shadow.open();
    const cwd = members.length > 0 ? invocation.cwd : job.root.directory;
    const cargo = new Cargo({ ...invocation, cwd }, folder, shadow);
    await cargo.select(job.buildsDependents ? withDependents(metadata, members) : members);
    return await work({ shadow, cargo, metadata, members });
  } finally {
    shadow.close();
    folder.close();
  }
}

export function nameOf({ packages }: Pick<Job, 'packages'>): string {
  return packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
}

/** What the user should know of the builds that a job took. */
export function notesOnBuilds(job: Job, { builds, hasAllTargets }: Cargo): string[] {
  const name = nameOf(job);
  return [
    `checked ${name} with ${counted(builds, 'build')}`,
    ...(hasAllTargets
      ? []
      : [`${name} declares a target whose file is missing, so tests and examples were not checked`]),
  ];
}
