// Recognises folders that hold other people's code or build output, which a walk does not enter.
import path from 'node:path';
import { memoize } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../support/paths.js';
import type { Manifest, ManifestCache } from '../manifest/manifest.js';
import { workspaceMembers } from '../manifest/members.js';
import { targetsOf } from '../manifest/targets.js';
import type { DirectoryEntryTest } from './disk.js';

/** The kinds of folder whose code the user did not write. */
export type ExternalFolderKind = 'vendored' | 'build-output';

/** `cargo vendor` writes this file, and cargo refuses to build the package once a source differs from its checksum. */
export const CHECKSUMS = '.cargo-checksum.json';

/**
 * Whether a folder holds vendored code or build output, judging by cargo's marker files or else by the folder's name.
 */
export function externalKindOf(
  directory: string,
  has: DirectoryEntryTest,
  parentHas: DirectoryEntryTest,
): ExternalFolderKind | undefined {
  if (has(CHECKSUMS)) return 'vendored';
  if (has('CACHEDIR.TAG') || has('.rustc_info.json')) return 'build-output';
  const name = path.basename(directory);
  if (name === 'node_modules') return 'vendored';
  if ((name !== 'target' && name !== 'vendor') || !parentHas('Cargo.toml')) return undefined;
  const isPackageOrModule = has('Cargo.toml') || has('mod.rs') || parentHas(`${name}.rs`);
  return isPackageOrModule ? undefined : name === 'target' ? 'build-output' : 'vendored';
}

/**
 * Finds the folders that manifests name as workspace members or targets. These hold the user's own code, even under
 * `vendor`.
 */
export class MemberAndTargetFolders {
  constructor(private readonly manifests: ManifestCache) {}

  /** The folders of members and of targets at or under `directory`, for the workspace around it. */
  under(directory: string): string[] {
    const manifest = attempt(() => this.manifests.nearest(path.dirname(directory)));
    if (!manifest) return [];
    const pkg = attempt(() => this.manifests.packageOf(manifest));
    const targets = (pkg && attempt(() => targetsOf(pkg))) ?? [];
    const declared = [
      ...this.membersOf(pkg?.root ?? manifest).folders,
      ...targets.map(({ root }) => path.dirname(root)),
    ];
    return declared.filter((folder) => isInside(directory, folder));
  }

  /** Whether the broken manifest in `directory` is a member of a workspace further up, so that cargo fails on it. */
  isBrokenMember(directory: string): boolean {
    return [...ancestors(directory)].slice(1).some((above) => {
      const root = attempt(() => this.manifests.in(above));
      return root && this.membersOf(root).broken.includes(entryIn(directory, 'Cargo.toml'));
    });
  }

  private readonly membersOf = memoize((root: Manifest): { folders: string[]; broken: string[] } => {
    const broken: string[] = [];
    const members = workspaceMembers(this.manifests, root, (error) => broken.push(error.path));
    return { folders: members.map(({ manifest }) => manifest.directory), broken };
  });
}
