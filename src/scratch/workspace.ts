import path from 'node:path';
import { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import { counted } from '../support/counting.js';
import type { Manifest, Package } from '../workspace/manifest/manifest.js';
import { BuildFolder } from './copy/build-folder.js';
import { type BuildLocation, Cargo, type Invocation, readMetadata, type VerifyOptions } from '../toolchain/cargo.js';
import { type Member, type Metadata, missingTargetsOf, withDependents } from '../toolchain/metadata.js';
import { ScratchCopy } from './copy/scratch-copy.js';

/** The packages of one workspace that a run works on. */
export interface WorkspaceRequest {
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
  copy: ScratchCopy;
  cargo: Cargo;
  metadata: Metadata;
  /** The request's packages. One that lies in the workspace's folder without being a member cannot be built from there. */
  members: Member[];
}

export function invocationOf({ root, packages: [only, other], neededBy, options }: WorkspaceRequest): Invocation {
  return { root, cwd: (only && !other ? only.manifest : root).directory, neededBy, options };
}

export async function withScratchWorkspace<T>(
  request: WorkspaceRequest,
  work: (bench: ScratchWorkspace) => Promise<T>,
): Promise<T> {
  const invocation = invocationOf(request);
  const metadata = await readMetadata(invocation);
  const directories = new Set(request.packages.map(({ manifest }) => manifest.directory));
  const members = metadata.members.filter(({ directory }) => directories.has(directory));
  const folder = BuildFolder.open(metadata.targetDirectory);
  const copy = new ScratchCopy(folder, [request.root.directory, ...metadata.members.map(({ directory }) => directory)]);
  try {
    copy.open();
    const cwd = members.length > 0 ? invocation.cwd : request.root.directory;
    for (const target of missingTargetsOf(metadata.members)) copy.create(target.path, 'fn main() {}\n');
    copy.written.clear();
    const location: BuildLocation = {
      targetDirectory: folder.output,
      wrapperPrefix: path.join(folder.directory, `rustc-${copy.name}`),
      config: redirectedPatches(new CargoConfig(cwd), copy),
      env: { GIT_OPTIONAL_LOCKS: '0' },
      pathOf: (file) => copy.pathOf(file),
      inUserPaths: (text) => copy.inUserPaths(text),
      afterBuild: () => folder.letClockAdvance(),
    };
    const selected = request.buildsDependents ? withDependents(metadata, members) : members;
    const cargo = new Cargo({ ...invocation, cwd }, location, metadata.members, selected);
    return await work({ copy, cargo, metadata, members });
  } finally {
    copy.close();
    folder.close();
  }
}

export function nameOf({ packages }: Pick<WorkspaceRequest, 'packages'>): string {
  return packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
}

/** What the user should know about the builds that a request took. */
export function notesOnBuilds(request: WorkspaceRequest, { builds, missingTargets }: Cargo): string[] {
  return [
    `checked ${nameOf(request)} with ${counted(builds, 'build')}`,
    ...missingTargets.map(
      ({ packageName, kind, name }) =>
        `the ${kind} \`${name}\` of ${packageName} was not checked, as its file is missing`,
    ),
  ];
}

function redirectedPatches(config: CargoConfig, copy: ScratchCopy): string[] {
  const tables = config
    .keys('patch')
    .flatMap((source) => config.keys('patch', source).map((name) => ['patch', source, name]));
  return tables.flatMap((table) => {
    const directory = config.path(table, 'path');
    const redirected = directory && copy.redirected(directory);
    const key = table.map((step) => JSON.stringify(step)).join('.');
    return redirected ? [`${key}.path=${JSON.stringify(redirected)}`] : [];
  });
}
