import { declarationsUnderName } from '../manifest/declarations.js';
import type { Package } from '../manifest/manifest.js';

/** A dependency as a manifest asks for it, whether or not it is on disk. */
export interface RequestedDependency {
  packageName: string;
  /** The version requirement; empty if there is none. */
  requirement: string;
}

/** The dependency behind the extern crate `name`. If the manifest has none, we assume a package of that name. */
export function requestedAs(pkg: Package | undefined, name: string): RequestedDependency {
  const declared = pkg && declarationsUnderName(pkg, name)[0];
  return { packageName: declared?.packageName ?? name, requirement: declared?.requirement ?? '' };
}
