import { compareText } from '../../support/collections.js';
import type { Package } from './manifest.js';
import { stringAt, tableAt } from './toml.js';

/**
 * The level that a manifest's `[lints]` gives a lint. `names` has the lint and its groups, with `clippy::` before
 * clippy's. Cargo passes the entries to the compiler by rising priority, then in reverse order of name, and the last
 * one wins.
 */
export function levelInManifest({ manifest, root }: Package, names: readonly string[]): string | undefined {
  const own = tableAt(manifest.table, 'lints');
  const tools = own?.['workspace'] === true ? tableAt(root.table, 'workspace', 'lints') : own;
  const entries = ['rust', 'clippy'].flatMap((tool) =>
    Object.entries(tableAt(tools, tool) ?? {})
      .filter(([name]) => names.includes((tool === 'rust' ? '' : `${tool}::`) + name.replaceAll('-', '_')))
      .map(([name, value]) => ({
        name,
        level: typeof value === 'string' ? value : stringAt(tableAt(value), 'level'),
        priority: Number(tableAt(value)?.['priority'] ?? 0),
      })),
  );
  entries.sort((a, b) => a.priority - b.priority || compareText(b.name, a.name));
  return (entries.find(({ level }) => level === 'forbid') ?? entries.at(-1))?.level;
}
