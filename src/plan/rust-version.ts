import path from 'node:path';
import { unique } from '../support/collections.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { minorOf, RELEASES, type RustVersion, versionsBefore } from '../workspace/manifest/rust-version.js';

/**
 * The MSRV settings that forbid `use<..>` in this function, each as a phrase for a message, such as "--rust-version is
 * 1.70". Empty if `use<..>` is allowed.
 */
export function versionsWithoutUseBounds(
  { scanned, isInTrait }: RpitFunction,
  { rustVersion }: SourceOptions,
): string[] {
  const needed = isInTrait ? RELEASES.useBoundInTrait : RELEASES.useBound;
  if (rustVersion !== undefined)
    return (minorOf(rustVersion) ?? needed) < needed ? [`--rust-version is ${rustVersion}`] : [];
  const packages = unique([scanned.host, ...scanned.otherScopes].flatMap(({ crate }) => crate.pkg ?? []));
  return packages.flatMap((pkg) => versionsBefore(pkg, needed).map((version) => describeVersion(pkg, version)));
}

export function describeVersion({ name, manifest }: Package, { text, file }: RustVersion): string {
  return file === manifest.path ? `the rust-version of ${name} is ${text}` : `${path.basename(file)} pins ${text}`;
}
