// This folder runs cargo, rustc and rustfmt. No other folder parses their human-readable messages.
//
// `Cargo` runs `cargo check` on the scratch copy of a workspace, which `scratch` describes to it as a `BuildLocation`.
// Lint flags reach rustc through a workspace wrapper (wrapper.ts), and cargo-output.ts reads cargo's output.
import path from 'node:path';
import { FileError } from '../support/errors.js';
import { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import {
  type BuildScriptFailure,
  buildScriptFailuresIn,
  type CheckOutput,
  hasCargoError,
  isArtifactError,
  isError,
  isMissingStandardLibrary,
  packageNameIn,
  progressIn,
  readCheckOutput,
  reasonIn,
  withoutProgressBar,
} from './cargo-output.js';
import { flagsOf, type CargoOptions, type Configuration } from './configuration.js';
import { type CompilerMessage } from './messages.js';
import { type Member, type Metadata, type MissingTarget, missingTargetsOf, parseMetadata } from './metadata.js';
import { type ProcessOutput, type SpawnOptions, run } from './process.js';
import { RustcWrappers } from './wrapper.js';

/** The caller's settings for every cargo command: flags to pass on, cancellation and progress reports. */
export interface CargoRunOptions {
  cargo?: CargoOptions | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((message: string) => void) | undefined;
}

/** How cargo is started for one workspace. */
export interface CargoInvocation {
  root: Manifest;
  /** A directory of the user's, not of the scratch copy, so that cargo and rustup find their usual configuration. */
  cwd: string;
  /** The command-line flag that needs cargo, for the error if it is not installed. */
  neededBy: string;
  options: CargoRunOptions;
}

/** Where the copy of a workspace is, and where it is built. */
export interface BuildLocation {
  targetDirectory: string;
  /** The path prefix for this copy's rustc wrappers. Each scratch copy has a different prefix. */
  wrapperPrefix: string;
  /** `--config` values for every cargo command. */
  config: readonly string[];
  /** Changes to cargo's environment. An undefined value removes the variable. */
  env: Record<string, string | undefined>;
  /** The path of a user's file in the copy. */
  pathOf: (file: string) => string;
  /** Replaces the copy's paths in a text with the user's. */
  inUserPaths: (text: string) => string;
  /** Called after each build, before anything is edited again. */
  afterBuild: () => Promise<void>;
}

/** The settings for one `cargo check`. */
export interface CheckRequest {
  configuration: Configuration;
  /** The members to build, unless `configuration.package` is set. Default: the members that the run has selected. */
  packages?: readonly Member[] | undefined;
  /** Lints to pass to `--force-warn` for the workspace's own crates, which overrides any `#[allow]`. */
  forcedLints: readonly string[];
  /** Passes `--cap-lints=warn`, so that a denied lint in one crate does not stop its dependents from being built. */
  capsLints: boolean;
  /** What the build is for, for the progress line. */
  purpose: string;
}

/** The result of one `cargo check`. Paths in its messages and artifacts are those of the copy. */
export interface Compilation extends CheckOutput {
  buildScriptFailures: BuildScriptFailure[];
  /**
   * Set if the build failed for a reason other than errors in the members' code: a build script failed, a dependency
   * cannot be fetched or built, or cargo refuses the configuration.
   */
  fault: FileError | undefined;
}

const METADATA = ['metadata', '--no-deps', '--format-version=1'];

export async function runCargo(
  { cwd, neededBy, options: { signal, cargo } }: CargoInvocation,
  args: readonly string[],
  launch: Partial<SpawnOptions> = {},
): Promise<ProcessOutput> {
  const finished = await run('cargo', [...args, ...(cargo?.offline ? ['--offline'] : [])], {
    cwd,
    signal,
    neededBy,
    ...launch,
    env: { CARGO_TERM_COLOR: 'never', ...launch.env },
  });
  return { ...finished, stderr: withoutProgressBar(finished.stderr) };
}

function cargoFailure({ root }: CargoInvocation, reason: string): FileError {
  return new FileError(root.path, `cargo failed: ${reason}`);
}

/** Runs `cargo metadata` on the user's own workspace, not the scratch copy. The command writes no files. */
export async function readMetadata(invocation: CargoInvocation): Promise<Metadata> {
  const { code, stdout, stderr } = await runCargo(invocation, [...METADATA, `--manifest-path=${invocation.root.path}`]);
  if (code !== 0) throw cargoFailure(invocation, reasonIn(stderr));
  return parseMetadata(stdout);
}

/** Runs cargo on the copy of one workspace. */
export class Cargo {
  /** How many times `check` has been called. */
  builds = 0;
  /**
   * The selected members' tests, examples, benchmarks and binaries whose file is missing. `check` leaves them out of
   * its result.
   */
  readonly missingTargets: MissingTarget[];
  private readonly wrappers: RustcWrappers;
  private copiedMembers: Member[] | undefined;

  /**
   * @param members all members of the user's workspace
   * @param selected the members to build when a request names no packages
   */
  constructor(
    private readonly invocation: CargoInvocation,
    private readonly location: BuildLocation,
    private readonly members: readonly Member[],
    private readonly selected: readonly Member[],
  ) {
    this.wrappers = new RustcWrappers(location.wrapperPrefix, new CargoConfig(invocation.cwd), invocation.cwd);
    this.missingTargets = missingTargetsOf(selected);
  }

  /** Runs `cargo metadata` on the scratch copy in its current state. The paths in the result are in the copy. */
  async metadata(): Promise<Metadata> {
    const { code, stdout, stderr } = await this.cargo(METADATA, this.invocation.root.path);
    if (code !== 0) throw this.failure(reasonIn(stderr));
    return parseMetadata(stdout);
  }

  /** Runs `cargo check`. A failed build is returned as a result, not thrown. */
  async check(request: CheckRequest): Promise<Compilation> {
    this.builds++;
    let finished = await this.runCheck(request);
    let output = readCheckOutput(finished.stdout);
    if (output.messages.some(({ message }) => isArtifactError(message))) {
      // A compiled crate is stale or damaged. Changing the wrapper's path makes cargo rebuild every member from
      // scratch.
      this.wrappers.renew();
      finished = await this.runCheck(request);
      output = readCheckOutput(finished.stdout);
    }
    const missing = new Set(this.missingTargets.map((target) => this.location.pathOf(target.path)));
    const isAboutSource = ({ message, target }: CompilerMessage): boolean =>
      !missing.has(target.src_path) && !isArtifactError(message) && !isMissingStandardLibrary(message);
    const reason = finished.code === 0 ? undefined : this.reasonForFault(finished, output.messages);
    return {
      messages: output.messages.filter(isAboutSource),
      artifacts: output.artifacts.filter(({ target }) => !missing.has(target.src_path)),
      outDirs: output.outDirs,
      scriptCfgs: output.scriptCfgs,
      buildScriptFailures: buildScriptFailuresIn(this.location.inUserPaths(finished.stderr)),
      fault: reason === undefined ? undefined : this.failure(reason),
    };
  }

  /** Why a build failed; undefined if errors in the members' code are the only cause. */
  private reasonForFault({ stderr, code }: ProcessOutput, messages: readonly CompilerMessage[]): string | undefined {
    const errors = messages.filter(({ message }) => isError(message));
    if (errors.length === 0 || hasCargoError(stderr))
      return reasonIn(stderr) || (code === null ? 'it was killed' : `it exited with status ${code}`);
    const artifactError = errors.find(({ message }) => isArtifactError(message));
    if (artifactError)
      return `a compiled crate in the target directory cannot be used (${artifactError.message.message}); run \`cargo clean\` and try again`;
    if (errors.some(({ message }) => isMissingStandardLibrary(message)))
      return 'the standard library of the target is not installed; add it with `rustup target add`';
    const manifests = new Set(this.members.map(({ manifestPath }) => this.location.pathOf(manifestPath)));
    const inDependency = errors.find((error) => !manifests.has(error.manifest_path));
    return (
      inDependency &&
      `the dependency \`${packageNameIn(inDependency.package_id)}\` does not compile: ${inDependency.message.message}`
    );
  }

  private async runCheck(request: CheckRequest): Promise<ProcessOutput> {
    const { configuration, forcedLints, capsLints, purpose } = request;
    const only = this.members.find(({ name }) => name === configuration.package);
    const packages = only ? [only] : request.packages;
    const { onProgress } = this.invocation.options;
    const title = `cargo check, build ${this.builds}`;
    onProgress?.(`${title}: ${purpose}`);
    const onErrorOutput = (chunk: string): void => {
      const progress = progressIn(chunk);
      if (progress) onProgress?.(`${title}, ${progress} crates: ${purpose}`);
    };
    const args = [
      'check',
      '--keep-going',
      '--message-format=json',
      `--target-dir=${this.location.targetDirectory}`,
      ...(await this.packageFlags(packages ?? this.selected)),
      ...flagsOf(configuration),
    ];
    const env = {
      RUSTC_WORKSPACE_WRAPPER: await this.wrappers.adding([
        ...(capsLints ? ['--cap-lints=warn'] : []),
        ...forcedLints.map((lint) => `--force-warn=${lint}`),
      ]),
      CARGO_TERM_PROGRESS_WHEN: 'always',
      CARGO_TERM_PROGRESS_WIDTH: '100',
    };
    try {
      return await this.cargo(args, this.currentManifest(packages), { env, onErrorOutput });
    } finally {
      await this.location.afterBuild();
    }
  }

  /**
   * The manifest to pass as `--manifest-path`. The choice matters under resolver 1, where `--features` applies to that
   * manifest's package.
   */
  private currentManifest(packages: readonly Member[] | undefined): string {
    const { cwd } = this.invocation;
    const current = packages?.length === 1 ? packages[0] : this.members.find(({ directory }) => directory === cwd);
    return current?.manifestPath ?? path.join(cwd, 'Cargo.toml');
  }

  /**
   * The flags that select packages. They use package ids, because a bare name is ambiguous if a dependency has the same
   * name.
   */
  private async packageFlags(packages: readonly Member[]): Promise<string[]> {
    const names = new Set(packages.map(({ name }) => name));
    if (this.members.every(({ name }) => names.has(name))) return ['--workspace'];
    this.copiedMembers ??= (await this.metadata()).members;
    return this.copiedMembers.filter(({ name }) => names.has(name)).map(({ id }) => `--package=${id}`);
  }

  private cargo(args: readonly string[], manifest: string, launch: Partial<SpawnOptions> = {}): Promise<ProcessOutput> {
    const { config, env, pathOf, targetDirectory } = this.location;
    return runCargo(
      this.invocation,
      [...args, `--manifest-path=${pathOf(manifest)}`, ...config.map((value) => `--config=${value}`)],
      { ...launch, env: { CARGO_BUILD_BUILD_DIR: targetDirectory, ...env, ...launch.env } },
    );
  }

  private failure(reason: string): FileError {
    return cargoFailure(this.invocation, this.location.inUserPaths(reason));
  }
}
