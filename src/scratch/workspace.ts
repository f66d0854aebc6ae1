// This folder builds an edited copy of a workspace, and maps rustc's diagnostics back to the user's own files.
//
// `withScratchWorkspace` is the entry point. It claims a build folder, updates the scratch copy there, and hands over
// the copy with a `Cargo` that builds it. A `Builder` (builder.ts) then builds edits in that copy. If the user has a
// target directory, the dependencies compiled there are reused.
import path from 'node:path';
import { counted } from '../support/counting.js';
import { attempt } from '../support/errors.js';
import {
  type BuildLocation,
  Cargo,
  type CargoInvocation,
  readMetadata,
  type CargoRunOptions,
} from '../toolchain/cargo.js';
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
  /** The command-line flag that needs the builds, for error messages. */
  neededBy: string;
  /** Also build the members that depend on the packages, as a change may break them. */
  buildsDependents: boolean;
  options: CargoRunOptions;
}

/** A copy of a workspace, and cargo set up to build it. */
export interface ScratchWorkspace {
  copy: ScratchCopy;
  cargo: Cargo;
  /** The user's own workspace, with the user's paths. */
  metadata: Metadata;
  /**
   * The requested packages that are workspace members. A package can lie in the workspace's folder without being a
   * member.
   */
  members: Member[];
}

/**
 * The text that we give to a declared target whose file is missing. Without the file, cargo would refuse to check any
 * test.
 */
const EMPTY_PROGRAM = 'fn main() {}\n';

/**
 * How to run cargo for a request: in the package's folder if there is only one package, as the user would, or else at
 * the workspace root.
 */
export function invocationOf({ root, packages: [only, other], neededBy, options }: WorkspaceRequest): CargoInvocation {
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
  // A symlinked member's real folder is outside the workspace, where cargo's configuration may differ. Run at the root
  // then.
  const isInWorkspace = members.some(({ manifestPath }) => path.dirname(manifestPath) === invocation.cwd);
  const cwd = isInWorkspace ? invocation.cwd : root.directory;
  const config = new CargoConfig(cwd);
  const packages = localPackagesOf(root, metadata.members, config);

  const folder = BuildFolder.open(metadata.targetDirectory);
  const copy = new ScratchCopy(folder, packages);
  try {
    copy.open();
    for (const target of missingTargetsOf(metadata.members)) attempt(() => copy.create(target.path, EMPTY_PROGRAM));
    // The placeholder files are not edits, so they must stay when a caller restores everything in `written`.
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
    // If `copy.close()` throws, our claim on the folder stays behind, which makes the next run discard the copy.
    copy.close();
    folder.close();
  }
}

/** How messages refer to the requested packages: by name if there is only one, or else as in "3 packages". */
export function nameOf({ packages }: Pick<WorkspaceRequest, 'packages'>): string {
  return packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
}

/** Notes for the summary: how many builds were run, and which targets could not be checked. */
export function notesOnBuilds(request: WorkspaceRequest, { builds, missingTargets }: Cargo): string[] {
  return [
    `ran \`cargo check\` ${counted(builds, 'time')} on a copy of ${nameOf(request)}`,
    ...missingTargets.map(
      ({ packageName, kind, name }) =>
        `the ${kind} \`${name}\` of ${packageName} was not checked, as its file is missing`,
    ),
  ];
}
