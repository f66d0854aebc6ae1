import path from 'node:path';
import { unique } from '../support/collections.js';
import type { SourceOptions } from '../survey/options.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Package } from '../workspace/manifest.js';
import { minorOf, RELEASES, type RustVersion, versionsBefore } from '../workspace/rust-version.js';

/** What says that a function must build with a Rust that has no `use<..>` yet, each as a clause. */
export function versionsWithoutLists({ placed, isInTrait }: RpitFunction, { rustVersion }: SourceOptions): string[] {
  const needed = isInTrait ? RELEASES.listInTrait : RELEASES.list;
  if (rustVersion !== undefined)
    return (minorOf(rustVersion) ?? needed) < needed ? [`--rust-version is ${rustVersion}`] : [];
  const packages = unique([placed.host, ...placed.twins].flatMap(({ crate }) => crate.pkg ?? []));
  return packages.flatMap((pkg) => versionsBefore(pkg, needed).map((version) => describeVersion(pkg, version)));
}

export function describeVersion({ name, manifest }: Package, { text, file }: RustVersion): string {
  return file === manifest.path ? `the rust-version of ${name} is ${text}` : `${path.basename(file)} pins ${text}`;
}
