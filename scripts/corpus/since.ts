// Checks `--since` on a real crate, twice. If the edition is raised without `use<..>` bounds, it must restore the old
// captures. If the edition is raised by `--upgrade`, it must find nothing.
import type { Finding, Plan } from '../../src/index.js';
import { featureFlags } from '../lib/crates.js';
import { keyOf, type Opaque, opaques } from './cargo.js';
import { original } from './references.js';
import { restoreUpgraded } from './upgrade.js';
import type { Row, WorkingCopy } from './working-copy.js';

const widenedIn = ({ findings }: Plan): Finding[] =>
  findings.filter(({ rules }: { rules: string[] }) => rules.includes('widened-capture'));

/** The opaque types whose captures have changed. A gain is harmless if rustc's lint did not report that type. */
function changedCaptures(copy: WorkingCopy): { harmful: Opaque[]; harmless: Opaque[] } {
  const [before, now] = [original(copy), opaques(copy)];
  if (now.length !== before.opaques.length)
    throw new Error(`rustc reports ${now.length} opaque types on 2024, and ${before.opaques.length} before`);
  const listed = before.listed.map(keyOf);
  const changes = before.opaques
    .map((old, at) => ({ old, gain: (now[at]?.captures ?? 0) - old.captures }))
    .filter(({ gain }) => gain !== 0);
  const harmless = changes.filter(({ old, gain }) => gain > 0 && !listed.includes(keyOf(old))).map(({ old }) => old);
  return { harmless, harmful: changes.map(({ old }) => old).filter((old) => !harmless.includes(old)) };
}

export function since(copy: WorkingCopy): Row {
  const before = original(copy);
  copy.restore('HEAD');
  copy.bump(2024);
  const found = widenedIn(copy.migrate('--since=HEAD', '--write'));
  const breaking = found.filter(({ kind, patched }) => kind === 'breaking' && !patched);
  if (breaking.length > 0)
    copy.migrate('--since=HEAD', '--write', '--allow-breaking', '--verify', ...featureFlags(copy.crate));
  const { harmful, harmless } = changedCaptures(copy);
  for (const old of harmful) copy.expect(false, `--since gives ${keyOf(old)} its old captures`);
  copy.expect(widenedIn(copy.migrate('--since=HEAD')).length === 0, 'a second --since finds nothing');

  restoreUpgraded(copy);
  const afterUpgrade = widenedIn(copy.migrate('--since=HEAD'));
  for (const { path, start, message } of afterUpgrade)
    copy.expect(false, `no widened capture after --upgrade: ${path}:${start.line}: ${message}`);
  return {
    'opaque types': before.opaques.length,
    'lint lists': before.listed.length,
    widened: found.length,
    'need --allow-breaking': breaking.length,
    'wider by harmless lifetimes': harmless.length,
    'not restored': harmful.length,
    'widened after --upgrade': afterUpgrade.length,
  };
}
