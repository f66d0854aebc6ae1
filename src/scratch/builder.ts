// Builds edited code in the scratch copy.
//
// A `Draft` holds the edited texts. The `Builder` writes them into the scratch copy (copy/), runs `cargo check`, and
// maps rustc's spans back through the edits (read-build.ts). The result is a `Build`.
import { createHash } from 'node:crypto';
import path from 'node:path';
import type { SourceEdit } from '../rules/fix.js';
import { compareText } from '../support/collections.js';
import type { CheckRequest } from '../toolchain/cargo.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { Metadata } from '../toolchain/metadata.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import { type Build, mergeBuilds } from './build.js';
import { type DoctestGenerator, NO_DOCTESTS } from './doctests/generate.js';
import type { Draft } from './draft.js';
import { probesCompatibleWith } from './probes.js';
import { type CheckSnapshot, filesNamedIn, readBuild } from './read-build.js';
import type { ScratchWorkspace } from './workspace.js';

/** The lint flags that a build passes to rustc. */
export type LintLevels = Pick<CheckRequest, 'forcedLints' | 'capsLints'>;

/** What to build in the scratch copy, and with which settings. */
export interface BuildRequest {
  /** The texts to start from. The spans in the resulting `Build` are offsets in this draft. */
  draft: Draft;
  /** Edits to try on top of the draft. */
  edits?: readonly SourceEdit[];
  probes?: readonly SourceEdit[];
  configurations: readonly Configuration[];
  lints: LintLevels;
  /** Set this to compile the doctests too. Otherwise, edits to doctests are ignored. */
  doctests?: DoctestGenerator;
  /** Describes the build in the progress line. */
  purpose: string;
}

/** The text of each edited file, by the file's path in the user's workspace. */
type TextsByPath = ReadonlyMap<string, string>;

function textsOf({ files }: Draft): TextsByPath {
  return new Map([...files].map(([file, { text }]) => [file, text]));
}

function fingerprintOf(texts: TextsByPath): string {
  const hash = createHash('sha256');
  for (const [file, text] of [...texts].sort(([a], [b]) => compareText(a, b))) hash.update(`${file}\0${text}\0`);
  return hash.digest('hex');
}

/** Builds drafts of one workspace. Results are cached, so the same texts and settings never run `cargo check` twice. */
export class Builder {
  private readonly checked = new Map<string, CheckSnapshot>();
  private readonly memberDirectories: ReadonlyMap<string, string>;
  private written: ReadonlySet<string> = new Set();

  constructor(
    private readonly workspace: ScratchWorkspace,
    private readonly root: Manifest,
  ) {
    this.memberDirectories = new Map(
      workspace.metadata.members.map((member) => [member.manifestPath, member.directory]),
    );
  }

  /** Whether edits to a file can be built. A file outside the scratch copy cannot be edited. */
  canEdit(file: string): boolean {
    return this.workspace.copy.holds(file);
  }

  async build({
    draft,
    edits = [],
    probes = [],
    configurations,
    lints,
    doctests,
    purpose,
  }: BuildRequest): Promise<Build> {
    const isCompiled = ({ source }: SourceEdit): boolean =>
      (doctests !== undefined || source === source.file) && this.canEdit(source.path);
    const tried = draft.asOriginal().withEdits([...probesCompatibleWith(edits, probes), ...edits].filter(isCompiled));
    const builds: Build[] = [];
    for (const configuration of configurations) {
      const generated = doctests?.(tried, configuration) ?? NO_DOCTESTS;
      const texts = new Map([...textsOf(tried), ...generated.texts]);
      const key = JSON.stringify([fingerprintOf(texts), configuration, lints]);
      const checked = this.checked.get(key) ?? (await this.check(texts, { ...lints, configuration, purpose }));
      this.checked.set(key, checked);
      builds.push(readBuild(checked, configuration, tried, generated));
    }
    return mergeBuilds(builds);
  }

  /** The members and their targets, as cargo sees them in a draft. */
  metadataOf(draft: Draft): Promise<Metadata> {
    this.writeToCopy(textsOf(draft));
    return this.workspace.cargo.metadata();
  }

  private writeToCopy(texts: TextsByPath): void {
    const { copy } = this.workspace;
    for (const file of this.written) if (!texts.has(file)) copy.restore(file);
    for (const [file, text] of texts) {
      if (copy.holds(file)) copy.write(file, text);
      else copy.create(file, text);
    }
    this.written = new Set(texts.keys());
  }

  private async check(texts: TextsByPath, request: CheckRequest): Promise<CheckSnapshot> {
    const { cargo, copy } = this.workspace;
    this.writeToCopy(texts);
    const compilation = await cargo.check(request);
    return {
      compilation,
      files: filesNamedIn(compilation, copy, this.root),
      userPathOf: (file) => copy.userPathOf(file),
      packageDirectoryOf: (manifest) => this.packageDirectoryOf(copy.userPathOf(manifest)),
    };
  }

  /**
   * The real directory of a package. That is not always the manifest's parent, as cargo may reach a member through a
   * symlink.
   */
  private packageDirectoryOf(manifest: string): string {
    return this.memberDirectories.get(manifest) ?? path.dirname(manifest);
  }
}
