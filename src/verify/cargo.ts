import path from 'node:path';
import { FileError } from '../support/errors.js';
import { CargoConfig } from '../workspace/cargo-config.js';
import type { Manifest } from '../workspace/manifest.js';
import type { BuildFolder } from './build-folder.js';
import {
  type CompilerArtifact,
  type CompilerMessage,
  type FixScope,
  HIDDEN_LIFETIME_LINT,
  OVERCAPTURE_LINT,
  PROBE_LINTS,
} from './messages.js';
import { type Member, type Metadata, parseMetadata } from './metadata.js';
import { type Finished, type Launch, run } from './process.js';
import type { Shadow } from './shadow.js';
import { Wrappers } from './wrapper.js';

/** What is passed on to cargo. */
export interface CargoOptions {
  features?: readonly string[] | undefined;
  allFeatures?: boolean | undefined;
  noDefaultFeatures?: boolean | undefined;
  target?: string | undefined;
  offline?: boolean | undefined;
}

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

/** What one `cargo check` or `cargo fix` has printed. */
export interface Compilation {
  messages: CompilerMessage[];
  artifacts: CompilerArtifact[];
  /** What went wrong beside the errors among the messages, such as a build script. */
  fault: FileError | undefined;
}

const METADATA = ['metadata', '--no-deps', '--format-version=1'];
const OWN_ERROR = /^error(?!: could not compile)/m;
const PROGRESS_BAR = / *Building \[[^\]]*\] (\d+)\/(\d+)[^\r]*\r/g;

function flagsOf({ features = [], allFeatures, noDefaultFeatures, target }: CargoOptions): string[] {
  return [
    ...features.map((feature) => `--features=${feature}`),
    ...(allFeatures ? ['--all-features'] : []),
    ...(noDefaultFeatures ? ['--no-default-features'] : []),
    ...(target === undefined ? [] : [`--target=${target}`]),
  ];
}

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
function redirectedPatches(config: CargoConfig, shadow: Shadow): string[] {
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
    private readonly shadow: Shadow,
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
    const lints = [OVERCAPTURE_LINT, HIDDEN_LIFETIME_LINT, ...PROBE_LINTS, ...moreLints];
    const flags = ['--cap-lints=warn', ...lints.map((lint) => `--force-warn=${lint}`)];
    return this.compile(['check'], this.wrappers.adding(flags), purpose);
  }

  /** As the user's own `cargo check` would go, where any lint but the `excused` can be an error. */
  checkStrictly(purpose: string, excused: readonly string[]): Promise<Compilation> {
    return this.compile(['check'], this.wrappers.adding(excused.map((lint) => `--force-warn=${lint}`)), purpose);
  }

  /** Prepares the copy for the next edition. The messages are those that it could not fix. */
  fix(scope: FixScope, purpose: string): Promise<Compilation> {
    return this.compile(['fix', '--edition', '--allow-no-vcs'], this.wrappers.filtering(scope), purpose);
  }

  private async compile(command: readonly string[], wrapper: string, purpose: string): Promise<Compilation> {
    const { onProgress, cargo = {} } = this.invocation.options;
    const title = `${this.step}cargo ${command[0]}, build ${++this.builds}`;
    const onErrorOutput = (chunk: string): void => {
      const [, done, total] = [...chunk.matchAll(PROGRESS_BAR)].at(-1) ?? [];
      if (done) onProgress?.(`${title}, ${done}/${total} crates: ${purpose}`);
    };
    onProgress?.(`${title}: ${purpose}`);
    const args = [
      ...command,
      ...(this.hasAllTargets ? ['--all-targets'] : []),
      '--keep-going',
      '--message-format=json',
      ...this.selected,
      ...flagsOf(cargo),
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
      return this.compile(command, wrapper, purpose);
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
