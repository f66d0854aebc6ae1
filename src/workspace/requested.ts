import type { Package } from './manifest.js';
import { stringAt, tableAt } from './toml.js';

/** A dependency as a manifest asks for it, whether or not it is on disk. */
export interface Requested {
  packageName: string;
  /** Empty where none is stated. */
  requirement: string;
}

const SECTIONS = ['dependencies', 'dev-dependencies', 'build-dependencies', 'dev_dependencies', 'build_dependencies'];

/** What the code of a package means by an extern name. Without a declaration, the package of that name. */
export function requestedAs(pkg: Package | undefined, name: string): Requested {
  const table = pkg?.manifest.table;
  const [key = name, own] =
    [table, ...Object.values(tableAt(table, 'target') ?? {})]
      .flatMap((platform) => SECTIONS.flatMap((section) => Object.entries(tableAt(platform, section) ?? {})))
      .find(([one]) => one.replaceAll('-', '_') === name) ?? [];
  const value =
    tableAt(own)?.['workspace'] === true ? tableAt(pkg?.root.table, 'workspace', 'dependencies')?.[key] : own;
  return {
    packageName: stringAt(tableAt(value), 'package') ?? key,
    requirement: typeof value === 'string' ? value : (stringAt(tableAt(value), 'version') ?? ''),
  };
}
