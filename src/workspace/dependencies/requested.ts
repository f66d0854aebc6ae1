import { declarationsOf } from '../manifest/declarations.js';
import type { Package } from '../manifest/manifest.js';

/** A dependency as a manifest asks for it, whether or not it is on disk. */
export interface Requested {
  packageName: string;
  /** Empty where none is stated. */
  requirement: string;
}

/** What the code of a package means by an extern name. Without a declaration, the package of that name. */
export function requestedAs(pkg: Package | undefined, name: string): Requested {
  const declared = pkg && declarationsOf(pkg).find(({ key }) => key.replaceAll('-', '_') === name);
  return { packageName: declared?.packageName ?? name, requirement: declared?.requirement ?? '' };
}
