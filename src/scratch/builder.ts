// This folder builds edited code without touching the user's files, and says where in those files each diagnostic is.
//
// A `Draft` holds the edited texts. The `Builder` writes them into the scratch copy (copy/), has cargo check it, and
// maps what rustc printed back through the edits (read-build.ts). The result is a `Build`.
import { createHash } from 'node:crypto';
import type { SourceEdit } from '../rules/fix.js';
import { compareText } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import type { CheckRequest } from '../toolchain/cargo.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import { type Build, mergeBuilds } from './build.js';
import type { Draft } from './draft.js';
import { probesBeside } from './probes.js';
import { type CheckedCopy, filesNamedIn, readBuild } from './read-build.js';
import type { ScratchWorkspace } from './workspace.js';

export type LintLevels = Pick<CheckRequest, 'forcedLints' | 'capsLints'>;

export interface BuildRequest {
  /** The spans of the result are in offsets of this draft. */
  draft: Draft;
  /** Edits to try on top of the draft. */
  edits?: readonly SourceEdit[];
  probes?: readonly SourceEdit[];
  configurations: readonly Configuration[];
  lints: LintLevels;
  /** For the progress line. */
  purpose: string;
}

function fingerprintOf({ files }: Draft): string {
  const hash = createHash('sha256');
  for (const [file, { text }] of [...files].sort(([a], [b]) => compareText(a, b))) hash.update(`${file}\0${text}\0`);
  return hash.digest('hex');
}

/** Builds drafts of one workspace. Asking again for the same texts and settings costs no second `cargo check`. */
export class Builder {
  private readonly checked = new Map<string, CheckedCopy>();
  private written: ReadonlySet<string> = new Set();

  constructor(
    private readonly workspace: ScratchWorkspace,
    private readonly root: Manifest,
  ) {}

  /** Whether edits to a file can be tried. Those outside the copy cannot. */
  canEdit(file: string): boolean {
    return this.workspace.copy.holds(file);
  }

  async build({ draft, edits = [], probes = [], configurations, lints, purpose }: BuildRequest): Promise<Build> {
    const isCompiled = ({ source }: SourceEdit): boolean => source === source.file && this.canEdit(source.path);
    const tried = draft.asOriginal().withEdits([...probesBeside(edits, probes), ...edits].filter(isCompiled));
    const fingerprint = fingerprintOf(tried);
    const builds: Build[] = [];
    for (const configuration of configurations) {
      const key = JSON.stringify([fingerprint, configuration, lints]);
      const checked = this.checked.get(key) ?? (await this.check(tried, { ...lints, configuration, purpose }));
      this.checked.set(key, checked);
      builds.push(readBuild(checked, configuration, tried));
    }
    return mergeBuilds(builds);
  }

  /** Makes the copy say what a draft says. */
  writeToCopy({ files }: Draft): void {
    const { copy } = this.workspace;
    for (const file of this.written) if (!files.has(file)) copy.restore(file);
    for (const [file, { text }] of files) {
      if (attempt(() => copy.holds(file))) copy.write(file, text);
      else copy.create(file, text);
    }
    this.written = new Set(files.keys());
  }

  private async check(tried: Draft, request: CheckRequest): Promise<CheckedCopy> {
    const { cargo, copy } = this.workspace;
    this.writeToCopy(tried);
    const compilation = await cargo.check(request);
    return {
      compilation,
      files: filesNamedIn(compilation, copy, this.root),
      userPathOf: (file) => copy.userPathOf(file),
    };
  }
}
