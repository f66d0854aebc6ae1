import path from 'node:path';
import { memoize } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../support/paths.js';
import { exists } from './disk.js';
import type { Manifest, Manifests } from '../manifest/manifest.js';
import { workspaceMembers } from '../manifest/members.js';
import { targetsOf } from '../manifest/targets.js';

/** Why a folder holds no code of the user's own. */
export type Foreign = 'vendored' | 'build-output';

/** Whether a directory has an entry. */
export type Has = (name: string) => boolean;

/** Cargo refuses to build a vendored package once a file differs from what this lists. */
export const CHECKSUMS = '.cargo-checksum.json';

export const hasIn =
  (directory: string): Has =>
  (name) =>
    exists(entryIn(directory, name));

/** By the files with which cargo marks its folders, or else by a folder's name. */
export function foreignKind(directory: string, has: Has, parentHas: Has): Foreign | undefined {
  if (has(CHECKSUMS)) return 'vendored';
  if (has('CACHEDIR.TAG') || has('.rustc_info.json')) return 'build-output';
  const name = path.basename(directory);
  if (name === 'node_modules') return 'vendored';
  if ((name !== 'target' && name !== 'vendor') || !parentHas('Cargo.toml')) return undefined;
  const isOwn = has('Cargo.toml') || has('mod.rs') || parentHas(`${name}.rs`);
  return isOwn ? undefined : name === 'target' ? 'build-output' : 'vendored';
}

/** Finds what a workspace claims inside a foreign folder. */
export class Claims {
  constructor(private readonly manifests: Manifests) {}

  /** The folders of members and of targets at or under `directory`, for the workspace around it. */
  under(directory: string): string[] {
    const manifest = attempt(() => this.manifests.nearest(path.dirname(directory)));
    if (!manifest) return [];
    const pkg = attempt(() => this.manifests.packageOf(manifest));
    const targets = (pkg && attempt(() => targetsOf(pkg))) ?? [];
    const claimed = [
      ...this.membersOf(pkg?.root ?? manifest).folders,
      ...targets.map(({ root }) => path.dirname(root)),
    ];
    return claimed.filter((folder) => isInside(directory, folder));
  }

  /** Whether a workspace further up has the broken manifest in `directory` as a member, so that cargo fails on it. */
  needsBroken(directory: string): boolean {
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
