import path from 'node:path';
import { FileError } from '../support/errors.js';
import { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { BuildFolder } from '../scratch/copy/build-folder.js';
import { configurationOf, flagsOf, type CargoOptions, type Configuration } from './configuration.js';
import {
  type CompilerArtifact,
  type CompilerMessage,
  HIDDEN_LIFETIME_LINT,
  OVERCAPTURE_LINT,
  PROBE_LINTS,
} from './messages.js';
import { type Member, type Metadata, parseMetadata } from './metadata.js';
import { type Finished, type Launch, run } from './process.js';
import type { ScratchCopy } from '../scratch/copy/scratch-copy.js';
import { Wrappers } from './wrapper.js';

export interface VerifyOptions {
  cargo?: CargoOptions | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((message: string) => void) | undefined;
}

/** How cargo is started for one workspace. */
export interface Invocation {
  root: Manifest;
  /** One of the user's own directories, so that cargo and rustup find their configuration as they always do. */
  cwd: string;
  /** The flag that needs cargo. */
  neededBy: string;
  options: VerifyOptions;
}

export interface CheckRequest {
  configuration: Configuration;
  /** Lints that warn in the workspace's own crates, whatever the code says. */
  forcedLints: readonly string[];
  /** No lint is an error, so a denied one does not keep other crates from being built. */
  capsLints: boolean;
  /** For the progress line. */
  purpose: string;
}

/** What one `cargo check` has printed. */
export interface Compilation {
  messages: CompilerMessage[];
  artifacts: CompilerArtifact[];
  /** What went wrong beside the errors among the messages, such as a build script. */
  fault: FileError | undefined;
}

const METADATA = ['metadata', '--no-deps', '--format-version=1'];
const OWN_ERROR = /^error(?!: could not compile)/m;
const PROGRESS_BAR = / *Building \[[^\]]*\] (\d+)\/(\d+)[^\r]*\r/g;

export async function runCargo(
  { cwd, neededBy, options: { signal, cargo } }: Invocation,
  args: readonly string[],
  launch: Partial<Launch> = {},
): Promise<Finished> {
  const finished = await run('cargo', [...args, ...(cargo?.offline ? ['--offline'] : [])], {
    cwd,
    signal,
    neededBy,
    ...launch,
    env: { CARGO_TERM_COLOR: 'never', ...launch.env },
  });
  return { ...finished, stderr: finished.stderr.replace(PROGRESS_BAR, '').replaceAll('\u001b[K', '') };
}

function failure({ root }: Invocation, stderr: string): FileError {
  const lines = stderr
    .slice(Math.max(0, stderr.search(OWN_ERROR)))
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  const reason = lines
    .slice(0, 6)
    .join(' ')
    .replace(/^error: /, '');
  return new FileError(root.path, `cargo failed, so nothing here was verified or patched: ${reason}`);
}

/** Reads the user's own workspace, which writes nothing to it. */
export async function readMetadata(invocation: Invocation): Promise<Metadata> {
  const { code, stdout, stderr } = await runCargo(invocation, [...METADATA, `--manifest-path=${invocation.root.path}`]);
  if (code !== 0) throw failure(invocation, stderr);
  return parseMetadata(stdout);
}

/** A `[patch]` in cargo's configuration is read from the user's tree, and would lead back there. */
function redirectedPatches(config: CargoConfig, shadow: ScratchCopy): string[] {
  const tables = config
    .keys('patch')
    .flatMap((source) => config.keys('patch', source).map((name) => ['patch', source, name]));
  return tables.flatMap((table) => {
    const directory = config.path(table, 'path');
    const copy = directory && shadow.redirected(directory);
    const key = table.map((step) => JSON.stringify(step)).join('.');
    return copy ? [`--config=${key}.path=${JSON.stringify(copy)}`] : [];
  });
}

/** Runs cargo on the shadow of one workspace. */
export class Cargo {
  builds = 0;
  hasAllTargets = true;
  /** What the builds are a part of, for the line of progress. */
  step = '';
  private readonly wrappers: Wrappers;
  private readonly patches: string[];
  private selected: string[] = [];

  constructor(
    private readonly invocation: Invocation,
    private readonly folder: BuildFolder,
    private readonly shadow: ScratchCopy,
  ) {
    const config = new CargoConfig(invocation.cwd);
    this.wrappers = new Wrappers(path.join(folder.directory, `rustc-${shadow.name}`), config, invocation.cwd);
    this.patches = redirectedPatches(config, shadow);
  }

  /** The workspace as the copy now has it. */
  async metadata(): Promise<Metadata> {
    const { code, stdout, stderr } = await this.cargo(METADATA, this.invocation.root.directory);
    if (code !== 0) throw this.failure(stderr);
    return parseMetadata(stdout);
  }

  async select(members: readonly Member[]): Promise<void> {
    const names = new Set(members.map(({ name }) => name));
    const copies = (await this.metadata()).members.filter(({ name }) => names.has(name));
    this.selected = copies.map(({ id }) => `--package=${id}`);
  }

  /** With the lints that we read forced on, and with no lint an error. */
  checkLeniently(purpose: string, moreLints: readonly string[] = []): Promise<Compilation> {
    const forcedLints = [OVERCAPTURE_LINT, HIDDEN_LIFETIME_LINT, ...PROBE_LINTS, ...moreLints];
    return this.check({ configuration: this.given(), forcedLints, capsLints: true, purpose });
  }

  /** As the user's own `cargo check` would go, where any lint but the `excused` can be an error. */
  checkStrictly(purpose: string, excused: readonly string[]): Promise<Compilation> {
    return this.check({ configuration: this.given(), forcedLints: excused, capsLints: false, purpose });
  }

  private given(): Configuration {
    return configurationOf(this.invocation.options.cargo ?? {});
  }

  async check(request: CheckRequest): Promise<Compilation> {
    const { configuration, forcedLints, capsLints, purpose } = request;
    const { onProgress } = this.invocation.options;
    const wrapper = this.wrappers.adding([
      ...(capsLints ? ['--cap-lints=warn'] : []),
      ...forcedLints.map((lint) => `--force-warn=${lint}`),
    ]);
    const title = `${this.step}cargo check, build ${++this.builds}`;
    const onErrorOutput = (chunk: string): void => {
      const [, done, total] = [...chunk.matchAll(PROGRESS_BAR)].at(-1) ?? [];
      if (done) onProgress?.(`${title}, ${done}/${total} crates: ${purpose}`);
    };
    onProgress?.(`${title}: ${purpose}`);
    const args = [
      'check',
      '--keep-going',
      '--message-format=json',
      ...this.selected,
      ...flagsOf(this.hasAllTargets ? configuration : { ...configuration, targets: 'default' }),
    ];
    const env = {
      RUSTC_WORKSPACE_WRAPPER: wrapper,
      CARGO_TERM_PROGRESS_WHEN: 'always',
      CARGO_TERM_PROGRESS_WIDTH: '100',
    };
    const { code, stdout, stderr } = await this.cargo(args, this.invocation.cwd, { env, onErrorOutput }).finally(() =>
      this.folder.letClockAdvance(),
    );
    // Published crates often declare tests whose files were left out; the library can be checked all the same.
    if (this.hasAllTargets && stderr.includes('target resolution error')) {
      this.hasAllTargets = false;
      this.builds--;
      return this.check(request);
    }
    const lines = stdout.split('\n');
    const printed = (reason: string): unknown[] =>
      lines.filter((line) => line.startsWith(`{"reason":"${reason}"`)).map((line): unknown => JSON.parse(line));
    const messages = printed('compiler-message') as CompilerMessage[];
    if (code !== 0 && !messages.some(({ message }) => message.level === 'error')) throw this.failure(stderr);
    const fault = code !== 0 && OWN_ERROR.test(stderr) ? this.failure(stderr) : undefined;
    return { messages, artifacts: printed('compiler-artifact') as CompilerArtifact[], fault };
  }

  /** @param directory that of the manifest, which under the first resolver decides whose `--features` are meant */
  private cargo(args: readonly string[], directory: string, launch: Partial<Launch> = {}): Promise<Finished> {
    const { output } = this.folder;
    const common = [`--manifest-path=${this.shadow.pathOf(path.join(directory, 'Cargo.toml'))}`, ...this.patches];
    // The copy shares the user's .git, whose index a build script's `git status` would otherwise rewrite.
    const env = { CARGO_TARGET_DIR: output, CARGO_BUILD_BUILD_DIR: output, GIT_OPTIONAL_LOCKS: '0', ...launch.env };
    return runCargo(this.invocation, [...args, ...common], { ...launch, env });
  }

  private failure(stderr: string): FileError {
    return failure(this.invocation, this.shadow.inUserPaths(stderr));
  }
}
