import path from 'node:path';
import type { Edit } from '../../rewrite/edits.js';
import { type TomlPath, EditableToml } from '../../rewrite/toml-text.js';
import { unique } from '../../support/collections.js';
import { portablePath } from '../../support/paths.js';
import type { Member } from '../../toolchain/metadata.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { minorOf, RELEASES } from '../../workspace/manifest/rust-version.js';
import type { Draft } from '../../scratch/draft.js';
import type { UpgradeContext } from '../context.js';
import { RUST_VERSION } from '../toolchain-version.js';
import { inheritedDependencies, isInTarget, nextKeyFix, sharedKeyFix } from './keys.js';

const NEIGHBOURS = ['version', 'name'];
const DISCOVERY_KEYS = { bin: 'autobins', example: 'autoexamples', test: 'autotests', bench: 'autobenches' };

export function manifestOf({ directory }: Pick<Member, 'directory'>): string {
  return path.join(directory, 'Cargo.toml');
}

/** Edits the manifests of the members that move. Each edit replaces `draft`. */
export class ManifestEditor {
  private readonly moving: readonly Member[];

  constructor(
    public draft: Draft,
    private readonly context: UpgradeContext,
  ) {
    this.moving = [...context.moving.keys()];
  }

  /** Makes the changes that edition 2024 needs and that mean the same on every edition. */
  prepare(): void {
    for (const member of this.moving) {
      const file = manifestOf(member);
      while (this.edit(file, (toml) => nextKeyFix(toml, this.context.request.root.table)));
      for (const name of unique(inheritedDependencies(this.read(file))))
        this.edit(this.context.request.root.path, (toml) => sharedKeyFix(toml, name));
      for (const target of member.targets) this.edit(file, (toml) => withLegacyPath(toml, member, target));
    }
    this.raise('rust-version', RUST_VERSION, (stated) => (minorOf(stated ?? '') ?? Infinity) < RELEASES.edition2024);
  }

  /** Raises each edition that is older. */
  raiseEdition(edition: Edition): void {
    const isOlder = (stated = '2015'): boolean => Number(stated) < edition;
    this.raise('edition', String(edition), isOlder);
    for (const member of this.moving)
      this.edit(manifestOf(member), (toml) =>
        toml.strings
          .filter((one) => isInTarget(one.path) && one.path.at(-1) === 'edition' && isOlder(one.value))
          .flatMap((one) => toml.setString(one.path, String(edition))),
      );
  }

  /** Puts the chosen members back on 2021, for a build that only asks rustc what that edition's lints say. */
  lowerEdition(): void {
    for (const member of this.context.workspace.members)
      if (member.edition === '2024')
        this.edit(manifestOf(member), (toml) => toml.setString(['package', 'edition'], '2021', NEIGHBOURS));
  }

  /** Names the resolver, so that it no longer follows the edition of the root package. */
  setResolver(version: string): void {
    const { root } = this.context.request;
    const table = 'workspace' in root.table ? 'workspace' : 'project' in root.table ? 'project' : 'package';
    this.edit(root.path, (toml) => toml.setString([table, 'resolver'], version, ['edition', 'members', ...NEIGHBOURS]));
  }

  /** On 2015, declaring one target of a kind keeps cargo from discovering the others. Later editions need to be told. */
  async keepTargets(): Promise<void> {
    const { members } = await this.context.builder.metadataOf(this.draft);
    for (const member of this.moving) {
      const now = members.find(({ name }) => name === member.name)?.targets ?? [];
      for (const [kind, key] of Object.entries(DISCOVERY_KEYS)) {
        const count = (targets: Member['targets']): number => targets.filter((one) => one.kind.includes(kind)).length;
        if (count(now) > count(member.targets))
          this.edit(manifestOf(member), (toml) => toml.add(['package', key], 'false', ['edition', ...NEIGHBOURS]));
      }
    }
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
    const staying = this.context.workspace.metadata.members.filter(
      (member) => !this.context.workspace.members.includes(member),
    );
    const isShared = !staying.some(inherits) && (staying.length === 0 || this.moving.some(inherits));
    const inherited = statedIn(this.context.request.root.path, shared);
    for (const member of this.moving) {
      const file = manifestOf(member);
      const needsOwn = inherits(member) ? !isShared && isTooLow(inherited) : isTooLow(statedIn(file, own));
      if (needsOwn) this.edit(file, (toml) => toml.setString(own, value, NEIGHBOURS));
    }
    if (isShared && inherited !== undefined && isTooLow(inherited))
      this.edit(this.context.request.root.path, (toml) => toml.setString(shared, value));
  }

  private read(file: string): EditableToml {
    return new EditableToml(file, this.draft.textOf(file));
  }

  /** Edits one manifest. Returns false if there was nothing to change. */
  private edit(file: string, editsOf: (toml: EditableToml) => Edit[]): boolean {
    const edits = editsOf(this.read(file));
    this.draft = this.draft.withFileEdits(file, edits);
    return edits.length > 0;
  }
}

/** Edition 2015 looks for a declared target in places such as `src/<name>.rs`, which later editions need spelled out. */
function withLegacyPath(toml: EditableToml, member: Member, target: Member['targets'][number]): Edit[] {
  const file = portablePath(member.directory, target.src_path);
  const kind = ['bin', 'bench', 'example', 'test', 'custom-build'].find((one) => target.kind.includes(one)) ?? 'lib';
  const isLegacy =
    (file === `src/${target.name}.rs` && file !== 'src/lib.rs') ||
    (kind === 'bin' && (file === 'src/bin/main.rs' || (file === 'src/main.rs' && target.name !== member.name)));
  const named = toml.strings.find(
    (one) => isInTarget(one.path) && one.path[0] === kind && one.path.at(-1) === 'name' && one.value === target.name,
  );
  // A library may leave its name to the package.
  const key = kind === 'lib' ? ['lib', 'path'] : named && [...named.path.slice(0, -1), 'path'];
  return member.edition === '2015' && isLegacy && key && toml.keysAt(key).length === 0
    ? toml.setString(key, file, ['name'])
    : [];
}
