// A workspace takes its resolver from the edition of its root package, unless it names one:
// https://doc.rust-lang.org/cargo/reference/resolver.html#resolver-versions
import { packageTable } from '../../workspace/manifest/manifest.js';
import { tableAt } from '../../workspace/manifest/toml.js';
import type { UpgradeContext } from '../context.js';

function namesResolver({ request: { root } }: UpgradeContext): boolean {
  return (tableAt(root.table, 'workspace')?.['resolver'] ?? packageTable(root)?.['resolver']) !== undefined;
}

/** The resolver that the upgrade would replace by version 3. Undefined if it stays. */
export function outgoingResolver(context: UpgradeContext): 1 | 2 | undefined {
  const root = [...context.moving.keys()].find(({ directory }) => directory === context.request.root.directory);
  if (!root || root.edition === '2024' || namesResolver(context)) return undefined;
  return root.edition === '2021' ? 2 : 1;
}

/** The summary's note on the change of resolver, for an upgrade that does not keep the old one. */
export function adviceOnResolver(context: UpgradeContext): string[] {
  const { root } = context.request;
  const shown = context.locator.path(root.path);
  if (!packageTable(root) && !namesResolver(context))
    return [
      `${shown} names no resolver, so it stays at 1 and cargo will warn about that. Add \`resolver = "3"\` under [workspace] to get the resolver of edition 2024, or "1" to keep the old one.`,
    ];
  const old = outgoingResolver(context);
  if (old === undefined) return [];
  const features = old === 1 ? 'no longer shares features with build and dev dependencies, and ' : '';
  return [
    `Cargo's resolver changes from ${old} to 3, which ${features}prefers dependencies that fit \`rust-version\` at the next update. To keep the old one, add \`resolver = "${old}"\` to ${shown}.`,
  ];
}
