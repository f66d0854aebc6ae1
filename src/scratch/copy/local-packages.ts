// Decides which packages are built from the scratch copy. Workspace members always are. For a path dependency that is
// not a member, it depends on where the package is:
//
// - Outside the workspace's folder, the package is not copied. The copy's manifests point at the user's own folder, so
//   cargo reuses the user's build of the package.
// - Inside the folder, the package is copied. Cargo identifies it by its path from the workspace root, which is the
//   same in the copy, so our build would overwrite the user's. `separatingConfig` keeps the two builds apart.
import path from 'node:path';
import type { Member } from '../../toolchain/metadata.js';
import { digestOf } from '../../support/digest.js';
import { attempt } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import type { CargoConfig } from '../../workspace/dependencies/cargo-config.js';
import { patchesOf } from '../../workspace/dependencies/overrides.js';
import { realPath } from '../../workspace/files/disk.js';
import { declarationIn, declarationsOf } from '../../workspace/manifest/declarations.js';
import { type Manifest, ManifestCache, type Package } from '../../workspace/manifest/manifest.js';
import { tableAt } from '../../workspace/manifest/toml.js';
import { outermost } from './layout.js';

/**
 * A workspace member or path dependency. The path of its manifest is the path that cargo uses, which may go through a
 * symlink.
 */
export interface LocalPackage {
  pkg: Package;
  realDirectory: string;
  isMember: boolean;
  /** The directories of its path dependencies. */
  dependencies: string[];
}

/** The members and path dependencies of a workspace, split by whether they go into the scratch copy. */
export interface LocalPackages {
  /** The directories to copy. */
  roots: string[];
  copied: LocalPackage[];
  /** The directories of the packages that are not copied, but built from the user's own folder. */
  usedInPlace: Set<string>;
}

function findLocalPackages(root: Manifest, members: readonly Member[], config: CargoConfig): LocalPackage[] {
  const manifests = new ManifestCache();
  const memberDirectories = new Set(members.map(({ manifestPath }) => path.dirname(manifestPath)));
  const replacements = Object.entries(tableAt(root.table, 'replace') ?? {}).map(([key, value]) =>
    declarationIn(root.directory, key, value),
  );
  const overrides = [...patchesOf(root, config), ...replacements].flatMap(({ directory }) => directory ?? []);
  const directories = new Set([...memberDirectories, ...overrides]);
  const found: LocalPackage[] = [];
  for (const directory of directories) {
    // Skip a broken manifest here. Cargo will report it, with a better message than ours.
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
  // If a package outside the copy depends on a copied package, it would get the user's unedited original. So copy them
  // all.
  if (outside.some(({ dependencies }) => dependencies.some((one) => insideDirectories.has(one))))
    return { roots: rootsWith(all), copied: all, usedInPlace: new Set() };
  return { roots, copied: inside, usedInPlace: new Set(outside.map(({ pkg }) => pkg.manifest.directory)) };
}

/**
 * `--config` values that stop our builds of copied non-members from overwriting the user's artifacts. (For members, the
 * workspace wrapper does that.) Cargo keeps separate artifacts for each profile, so we set an unusual `codegen-units`,
 * which has no effect on `cargo check`.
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
