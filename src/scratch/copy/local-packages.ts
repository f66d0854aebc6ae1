// Decides which packages are built from the copy. Members always are. A path dependency that is no member is either
//
// - outside the workspace's folder. The copy's manifests then point at the user's own folder, so that cargo sees the
//   very package that the user has built, and reuses it; or
// - inside it. Cargo knows such a package by its path from the workspace root, which is the same in the copy, and would
//   overwrite the user's build of it with ours. It is copied, and `separatingConfig` keeps the two builds apart.
import path from 'node:path';
import type { Member } from '../../toolchain/metadata.js';
import { digestOf } from '../../support/digest.js';
import { attempt } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import type { CargoConfig } from '../../workspace/dependencies/cargo-config.js';
import { patchesOf } from '../../workspace/dependencies/overrides.js';
import { realPath } from '../../workspace/files/disk.js';
import { declarationIn, declarationsOf } from '../../workspace/manifest/declarations.js';
import { type Manifest, Manifests, type Package } from '../../workspace/manifest/manifest.js';
import { tableAt } from '../../workspace/manifest/toml.js';
import { outermost } from './layout.js';

/** A package that cargo reads from a path. Its manifest has the path that cargo uses, which may go through a link. */
export interface LocalPackage {
  pkg: Package;
  realDirectory: string;
  isMember: boolean;
  /** The directories of its path dependencies. */
  dependencies: string[];
}

export interface LocalPackages {
  /** The directories to copy. */
  roots: string[];
  copied: LocalPackage[];
  /** The directories of the packages that are built where the user has them. */
  usedInPlace: Set<string>;
}

function findLocalPackages(root: Manifest, members: readonly Member[], config: CargoConfig): LocalPackage[] {
  const manifests = new Manifests();
  const memberDirectories = new Set(members.map(({ manifestPath }) => path.dirname(manifestPath)));
  const replacements = Object.entries(tableAt(root.table, 'replace') ?? {}).map(([key, value]) =>
    declarationIn(root.directory, key, value),
  );
  const overrides = [...patchesOf(root, config), ...replacements].flatMap(({ directory }) => directory ?? []);
  const directories = new Set([...memberDirectories, ...overrides]);
  const found: LocalPackage[] = [];
  for (const directory of directories) {
    // Cargo reports a broken manifest better than we could.
    const pkg = attempt(() => manifests.packageOf(manifests.in(directory)));
    if (!pkg) continue;
    const isMember = memberDirectories.has(directory);
    const dependencies = declarationsOf(pkg)
      .filter(({ isDevelopment }) => isMember || !isDevelopment)
      .flatMap((dependency) => dependency.directory ?? []);
    for (const dependency of dependencies) directories.add(dependency);
    found.push({ pkg, realDirectory: realPath(directory), isMember, dependencies });
  }
  return found;
}

export function localPackagesOf(root: Manifest, members: readonly Member[], config: CargoConfig): LocalPackages {
  const all = findLocalPackages(root, members, config);
  const rootsWith = (packages: readonly LocalPackage[]): string[] =>
    outermost([root.directory, ...members.map((one) => one.directory), ...packages.map((one) => one.realDirectory)]);
  const roots = rootsWith(all.filter(({ pkg }) => isInside(root.directory, pkg.manifest.directory)));
  const inside = all.filter(({ realDirectory }) => roots.some((one) => isInside(one, realDirectory)));
  const insideDirectories = new Set(inside.map(({ pkg }) => pkg.manifest.directory));
  const outside = all.filter(({ pkg }) => !insideDirectories.has(pkg.manifest.directory));
  // From the user's folder, a dependency on a member would lead to the member's unedited original.
  if (outside.some(({ dependencies }) => dependencies.some((one) => insideDirectories.has(one))))
    return { roots: rootsWith(all), copied: all, usedInPlace: new Set() };
  return { roots, copied: inside, usedInPlace: new Set(outside.map(({ pkg }) => pkg.manifest.directory)) };
}

/**
 * `--config` values that give the copied packages which are no members artifacts of their own. The workspace wrapper does
 * that for members only. Cargo keeps builds with different profiles apart, and the number of codegen units is a part of
 * the profile that changes nothing in a check.
 */
export function separatingConfig(root: Manifest, { copied }: LocalPackages, copyId: string): string[] {
  const units = 1000 + (parseInt(digestOf(copyId), 16) % 1_000_000);
  return ['dev', 'release'].flatMap((profile) => {
    // Cargo refuses two overrides for one package, so `name@version` must be spelled as the user spells it.
    const specs = Object.keys(tableAt(root.table, 'profile', profile, 'package') ?? {});
    return copied
      .filter(({ isMember }) => !isMember)
      .map(({ pkg }) => specs.find((spec) => spec.split(/[@:]/)[0] === pkg.name) ?? pkg.name)
      .map((spec) => `profile.${profile}.package.${JSON.stringify(spec)}.codegen-units=${units}`);
  });
}
