// This folder builds an edited copy of a workspace, and finds rustc's diagnostics in the user's own files.
//
// `withScratchWorkspace` is the way in. It claims a build folder, brings the copy in it up to date, and hands over the
// copy together with a `Cargo` that builds it. Dependencies come from the user's target directory where there is one.
import path from 'node:path';
import { counted } from '../support/counting.js';
import { attempt } from '../support/errors.js';
import { type BuildLocation, Cargo, type Invocation, readMetadata, type VerifyOptions } from '../toolchain/cargo.js';
import { type Member, type Metadata, missingTargetsOf, withDependents } from '../toolchain/metadata.js';
import { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import type { Manifest, Package } from '../workspace/manifest/manifest.js';
import { BuildFolder } from './copy/build-folder.js';
import { gitEnvironment } from './copy/git-directory.js';
import { localPackagesOf, separatingConfig } from './copy/local-packages.js';
import { redirectPatches } from './copy/redirects.js';
import { ScratchCopy } from './copy/scratch-copy.js';

/** The packages of one workspace that a run wants to build. */
export interface WorkspaceRequest {
  root: Manifest;
  packages: readonly Package[];
  /** The command-line flag that asks for the builds. */
  neededBy: string;
  /** Also build the members that depend on the packages, as a change may break them. */
  buildsDependents: boolean;
  options: VerifyOptions;
}

/** A copy of a workspace, and cargo set up to build it. */
export interface ScratchWorkspace {
  copy: ScratchCopy;
  cargo: Cargo;
  /** The user's own workspace, with the user's paths. */
  metadata: Metadata;
  /** The requested packages, without any that lies in the workspace's folder but is no member. */
  members: Member[];
}

/** Stands in for a declared target whose file is missing. Without it, cargo would refuse to check any test. */
const EMPTY_PROGRAM = 'fn main() {}\n';

/** Cargo runs in the folder of the only requested package, as its user would run it, or else at the workspace root. */
export function invocationOf({ root, packages: [only, other], neededBy, options }: WorkspaceRequest): Invocation {
  return { root, cwd: (only && !other ? only.manifest : root).directory, neededBy, options };
}

export async function withScratchWorkspace<T>(
  request: WorkspaceRequest,
  work: (workspace: ScratchWorkspace) => Promise<T>,
): Promise<T> {
  const { root } = request;
  const invocation = invocationOf(request);
  const metadata = await readMetadata(invocation);
  const directories = new Set(request.packages.map(({ manifest }) => manifest.directory));
  const members = metadata.members.filter(({ directory }) => directories.has(directory));
  const selected = request.buildsDependents ? withDependents(metadata, members) : members;
  // A member that is reached through a link has its real folder elsewhere, where cargo's configuration may differ.
  const isInWorkspace = members.some(({ manifestPath }) => path.dirname(manifestPath) === invocation.cwd);
  const cwd = isInWorkspace ? invocation.cwd : root.directory;
  const config = new CargoConfig(cwd);
  const packages = localPackagesOf(root, metadata.members, config);

  const folder = BuildFolder.open(metadata.targetDirectory);
  const copy = new ScratchCopy(folder, packages);
  try {
    copy.open();
    for (const target of missingTargetsOf(metadata.members)) attempt(() => copy.create(target.path, EMPTY_PROGRAM));
    // Those files are no edits, so a caller that restores all of its own must leave them.
    copy.written.clear();
    const location: BuildLocation = {
      targetDirectory: folder.targetDirectory,
      wrapperPrefix: path.join(folder.directory, `rustc-${copy.id}`),
      config: [...redirectPatches(copy.layout, config), ...separatingConfig(root, packages, copy.id)],
      env: gitEnvironment(folder.copies),
      pathOf: (file) => copy.pathOf(file),
      inUserPaths: (text) => copy.inUserPaths(text),
      afterBuild: () => folder.letClockAdvance(),
    };
    const cargo = new Cargo({ ...invocation, cwd }, location, metadata.members, selected);
    return await work({ copy, cargo, metadata, members });
  } finally {
    // If the copy cannot be cleaned up, the claim stays, and the next run starts from nothing.
    copy.close();
    folder.close();
  }
}

/** The name of the only package, or else how many there are. */
export function nameOf({ packages }: Pick<WorkspaceRequest, 'packages'>): string {
  return packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
}

/** What the user should know about the builds that a request took. */
export function notesOnBuilds(request: WorkspaceRequest, { builds, missingTargets }: Cargo): string[] {
  return [
    `ran \`cargo check\` ${counted(builds, 'time')} on a copy of ${nameOf(request)}`,
    ...missingTargets.map(
      ({ packageName, kind, name }) =>
        `the ${kind} \`${name}\` of ${packageName} was not checked, as its file is missing`,
    ),
  ];
}
