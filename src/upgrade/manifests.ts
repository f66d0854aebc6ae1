import path from 'node:path';
import type { Edit } from '../rewrite/edits.js';
import { type TomlPath, TomlText } from '../rewrite/toml-text.js';
import { unique } from '../support/collections.js';
import { portablePath } from '../support/paths.js';
import type { Member } from '../toolchain/metadata.js';
import type { ScratchWorkspace } from '../scratch/workspace.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import { minorOf, RELEASES } from '../workspace/manifest/rust-version.js';
import type { Draft } from './draft.js';
import { inheritedDependencies, isInTarget, nextKeyFix, sharedKeyFix } from './manifest-keys.js';

export const RUST_VERSION = `1.${RELEASES.edition2024}`;

const NEIGHBOURS = ['version', 'name'];
const DISCOVERY_KEYS = { bin: 'autobins', example: 'autoexamples', test: 'autotests', bench: 'autobenches' };

export function manifestOf({ directory }: Pick<Member, 'directory'>): string {
  return path.join(directory, 'Cargo.toml');
}

/** Edits the manifests of a draft, for the members that move. */
export class ManifestEditor {
  constructor(
    private readonly draft: Draft,
    private readonly root: Manifest,
    private readonly bench: ScratchWorkspace,
    private readonly moving: readonly Member[],
  ) {}

  /** Makes the changes that edition 2024 needs and that mean the same on every edition. */
  prepare(): void {
    for (const member of this.moving) {
      const file = manifestOf(member);
      while (this.edit(file, (toml) => nextKeyFix(toml, this.root.table)));
      for (const name of unique(inheritedDependencies(this.read(file))))
        this.edit(this.root.path, (toml) => sharedKeyFix(toml, name));
      for (const target of member.targets) this.edit(file, (toml) => withLegacyPath(toml, member, target));
    }
    this.raise('rust-version', RUST_VERSION, (stated) => (minorOf(stated ?? '') ?? Infinity) < RELEASES.edition2024);
  }

  /** Raises each edition that is older, in the draft and in the copy. */
  async raiseEdition(edition: Edition): Promise<void> {
    const isOlder = (stated = '2015'): boolean => Number(stated) < edition;
    this.raise('edition', String(edition), isOlder);
    for (const member of this.moving)
      this.edit(manifestOf(member), (toml) =>
        toml.strings
          .filter((one) => isInTarget(one.path) && one.path.at(-1) === 'edition' && isOlder(one.value))
          .flatMap((one) => toml.setString(one.path, String(edition))),
      );
    this.draft.flush();
    if (this.moving.some((member) => member.edition === '2015')) await this.keepTargets();
  }

  /** On 2015, declaring one target of a kind keeps cargo from discovering the others. Later editions need to be told. */
  private async keepTargets(): Promise<void> {
    const { members } = await this.bench.cargo.metadata();
    for (const member of this.moving) {
      const now = members.find(({ name }) => name === member.name)?.targets ?? [];
      for (const [kind, key] of Object.entries(DISCOVERY_KEYS)) {
        const count = (targets: Member['targets']): number => targets.filter((one) => one.kind.includes(kind)).length;
        if (count(now) > count(member.targets))
          this.edit(manifestOf(member), (toml) => toml.add(['package', key], 'false', ['edition', ...NEIGHBOURS]));
      }
    }
    this.draft.flush();
  }

  /** The workspace's value is raised unless a member that stays behind inherits it; then those that move get their own. */
  private raise(key: string, value: string, isTooLow: (stated: string | undefined) => boolean): void {
    const [own, shared] = [
      ['package', key],
      ['workspace', 'package', key],
    ];
    const statedIn = (file: string, at: TomlPath): string | undefined => this.read(file).stringAt(at);
    const inherits = (member: Member): boolean =>
      ['package', 'project'].some(
        (table) => this.read(manifestOf(member)).keysAt([table, key, 'workspace']).length > 0,
      );
    const staying = this.bench.metadata.members.filter((member) => !this.bench.members.includes(member));
    const isShared = !staying.some(inherits) && (staying.length === 0 || this.moving.some(inherits));
    const inherited = statedIn(this.root.path, shared);
    for (const member of this.moving) {
      const file = manifestOf(member);
      const needsOwn = inherits(member) ? !isShared && isTooLow(inherited) : isTooLow(statedIn(file, own));
      if (needsOwn) this.edit(file, (toml) => toml.setString(own, value, NEIGHBOURS));
    }
    if (isShared && inherited !== undefined && isTooLow(inherited))
      this.edit(this.root.path, (toml) => toml.setString(shared, value));
  }

  private read(file: string): TomlText {
    return new TomlText(file, this.draft.file(file).text);
  }

  /** False if there was nothing to change. */
  private edit(file: string, editsOf: (toml: TomlText) => Edit[]): boolean {
    const edits = editsOf(this.read(file));
    this.draft.file(file).apply(edits);
    return edits.length > 0;
  }
}

/** Edition 2015 looks for a declared target in places such as `src/<name>.rs`, which later editions need spelled out. */
function withLegacyPath(toml: TomlText, member: Member, target: Member['targets'][number]): Edit[] {
  const file = portablePath(member.directory, target.src_path);
  const kind = ['bin', 'bench', 'example', 'test', 'custom-build'].find((one) => target.kind.includes(one)) ?? 'lib';
  const isLegacy =
    file === `src/${target.name}.rs` ||
    (kind === 'bin' && (file === 'src/bin/main.rs' || (file === 'src/main.rs' && target.name !== member.name)));
  const named = toml.strings.find(
    (one) => isInTarget(one.path) && one.path[0] === kind && one.path.at(-1) === 'name' && one.value === target.name,
  );
  const key = named && [...named.path.slice(0, -1), 'path'];
  return member.edition === '2015' && isLegacy && key && toml.keysAt(key).length === 0
    ? toml.setString(key, file, ['name'])
    : [];
}
