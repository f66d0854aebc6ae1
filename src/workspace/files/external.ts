// Recognises folders that hold other people's code or build output, which a walk does not enter.
import path from 'node:path';
import { memoize } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../support/paths.js';
import type { Manifest, Manifests } from '../manifest/manifest.js';
import { workspaceMembers } from '../manifest/members.js';
import { targetsOf } from '../manifest/targets.js';
import type { HasEntry } from './disk.js';

/** The kinds of folder whose code the user did not write. */
export type ExternalFolderKind = 'vendored' | 'build-output';

/** `cargo vendor` writes this file, and cargo refuses to build the package once a source differs from its checksum. */
export const CHECKSUMS = '.cargo-checksum.json';

/** Decides by the marker files that cargo writes into its folders, or else by the folder's name. */
export function externalKindOf(directory: string, has: HasEntry, parentHas: HasEntry): ExternalFolderKind | undefined {
  if (has(CHECKSUMS)) return 'vendored';
  if (has('CACHEDIR.TAG') || has('.rustc_info.json')) return 'build-output';
  const name = path.basename(directory);
  if (name === 'node_modules') return 'vendored';
  if ((name !== 'target' && name !== 'vendor') || !parentHas('Cargo.toml')) return undefined;
  const isPackageOrModule = has('Cargo.toml') || has('mod.rs') || parentHas(`${name}.rs`);
  return isPackageOrModule ? undefined : name === 'target' ? 'build-output' : 'vendored';
}

/** Tells which folders the manifests name as members or targets. Those are the user's own, even under `vendor`. */
export class DeclaredFolders {
  constructor(private readonly manifests: Manifests) {}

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
