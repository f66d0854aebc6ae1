import fs from 'node:fs';
import path from 'node:path';
import { FileError } from '../support/errors.js';
import type { Manifest, Package } from '../workspace/manifest.js';
import { type Finished, run } from './process.js';
import type { Shadow } from './shadow.js';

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

export interface RustcSpan {
  file_name: string;
  byte_start: number;
  byte_end: number;
  is_primary: boolean;
  label: string | null;
  suggested_replacement: string | null;
  expansion: { span: RustcSpan } | null;
}

export interface RustcDiagnostic {
  level: string;
  message: string;
  code: { code: string } | null;
  spans: RustcSpan[];
  children: RustcDiagnostic[];
}

export interface CompilerMessage {
  reason: string;
  target: { src_path: string };
  message: RustcDiagnostic;
}

export const OVERCAPTURE_LINT = 'impl_trait_overcaptures';
export const HIDDEN_LIFETIME_LINT = 'elided_lifetimes_in_paths';
export const PROBE_LINTS = ['unused_mut', 'unknown_lints'];

/** A wrapper around rustc adds our lints for the workspace's own crates and leaves the user's rustflags as they are. */
function writeWrapper(directory: string): string {
  const flags = [
    '--cap-lints warn',
    ...[OVERCAPTURE_LINT, HIDDEN_LIFETIME_LINT, ...PROBE_LINTS].map((lint) => `--force-warn ${lint}`),
  ].join(' ');
  const isWindows = process.platform === 'win32';
  const wrapper = path.join(directory, isWindows ? 'rustc-wrapper.cmd' : 'rustc-wrapper');
  fs.writeFileSync(wrapper, isWindows ? `@%* ${flags}\r\n` : `#!/bin/sh\nexec "$@" ${flags}\n`, { mode: 0o755 });
  return wrapper;
}

function flagsOf({ features = [], allFeatures, noDefaultFeatures, target }: CargoOptions): string[] {
  return [
    ...features.map((feature) => `--features=${feature}`),
    ...(allFeatures ? ['--all-features'] : []),
    ...(noDefaultFeatures ? ['--no-default-features'] : []),
    ...(target === undefined ? [] : [`--target=${target}`]),
  ];
}

/** Runs cargo on the shadow of one workspace. */
export class Cargo {
  builds = 0;
  hasAllTargets = true;
  private readonly env: Record<string, string>;
  private selected: string[] = [];

  constructor(
    private readonly root: Manifest,
    private readonly packages: readonly Package[],
    private readonly shadow: Shadow,
    private readonly options: VerifyOptions,
  ) {
    const output = path.join(shadow.directory, 'target');
    this.env = {
      RUSTC_WORKSPACE_WRAPPER: writeWrapper(shadow.directory),
      CARGO_TARGET_DIR: output,
      CARGO_BUILD_BUILD_DIR: output,
      CARGO_TERM_COLOR: 'never',
    };
  }

  /** Picks the members among our packages; a package in the tree that is no member cannot be built from here. */
  async selectMembers(): Promise<void> {
    const finished = await this.cargo(['metadata', '--no-deps', '--format-version=1']);
    if (finished.code !== 0) throw this.failure(finished);
    const { packages } = JSON.parse(finished.stdout) as { packages: { id: string; name: string }[] };
    this.selected = packages
      .filter(({ name }) => this.packages.some((pkg) => pkg.name === name))
      .map(({ id }) => `--package=${id}`);
  }

  async check(purpose: string): Promise<CompilerMessage[]> {
    const title = `cargo check, build ${++this.builds}: ${purpose}`;
    let crates = 0;
    const onOutput = (chunk: string): void =>
      this.options.onProgress?.(`${title} (${(crates += chunk.split('"compiler-artifact"').length - 1)} crates done)`);
    this.options.onProgress?.(title);
    const finished = await this.cargo(
      [
        'check',
        ...(this.hasAllTargets ? ['--all-targets'] : []),
        '--keep-going',
        '--message-format=json',
        ...this.selected,
        ...flagsOf(this.options.cargo ?? {}),
      ],
      onOutput,
    );
    // Published crates often declare tests whose files were left out; the library can be checked all the same.
    if (this.hasAllTargets && finished.stderr.includes('target resolution error')) {
      this.hasAllTargets = false;
      this.builds--;
      return this.check(purpose);
    }
    const lines = finished.stdout.split('\n').filter((line) => line.startsWith('{"reason":"compiler-message"'));
    const messages = lines.map((line) => JSON.parse(line) as CompilerMessage);
    if (finished.code !== 0 && !messages.some(({ message }) => message.level === 'error')) throw this.failure(finished);
    return messages;
  }

  /** From the user's own directory, so that cargo and rustup find their configuration as they always do. */
  private cargo(args: string[], onOutput?: (chunk: string) => void): Promise<Finished> {
    const [only, other] = this.packages;
    const cwd = (only && !other ? only.manifest : this.root).directory;
    const common = [
      `--manifest-path=${this.shadow.pathOf(this.root.path)}`,
      ...(this.options.cargo?.offline ? ['--offline'] : []),
    ];
    return run('cargo', [...args, ...common], {
      cwd,
      env: this.env,
      signal: this.options.signal,
      neededBy: '--verify',
      ...(onOutput && { onOutput }),
    });
  }

  private failure({ stderr }: Finished): FileError {
    const lines = stderr
      .slice(Math.max(0, stderr.search(/^error/m)))
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
    const reason = lines
      .slice(0, 4)
      .join(' ')
      .replace(/^error: /, '')
      .replaceAll(this.shadow.pathOf(this.root.directory), this.root.directory);
    return new FileError(this.root.path, `cargo failed, so nothing here was verified or patched: ${reason}`);
  }
}
