// The parts `upgrade` and `tighten`: the size of our patch and its warnings, beside those of `cargo fix --edition`.
import { featureFlags } from '../lib/crates.js';
import type { Result } from '../lib/shell.js';
import { clippy, type ClippyResult, newWarnings } from './cargo.js';
import { afterCargoFix, original, type PatchSize, sizeOf, withNewerRust } from './references.js';
import { reviewColumns } from './review.js';
import type { Row, WorkingCopy } from './working-copy.js';

const columnsOf = (title: string, { lines, useBounds, tricks }: PatchSize): Row => ({
  [`${title}: lines`]: lines,
  [`${title}: use<..>`]: useBounds,
  [`${title}: tricks`]: tricks,
});

export type UpgradeOutcome = 'upgraded' | 'upgraded with --allow-breaking' | 'refused';

/** Runs `--upgrade --write`, again with `--allow-breaking` if it asks for that, and saves the result as `upgrade`. */
export function tryUpgrade(copy: WorkingCopy): UpgradeOutcome {
  const attempt = (...extraFlags: string[]): Result => {
    copy.restore('HEAD');
    const result = copy.tryTool('--upgrade', '--write', ...featureFlags(copy.crate), ...extraFlags);
    copy.writeLog('upgrade.txt', result.stderr);
    copy.writeLog('upgrade.json', result.stdout);
    if (result.status !== 0) copy.expect(copy.changedLines() === 0, 'an --upgrade that fails writes nothing');
    copy.expect(!result.stderr.includes('internal error'), '--upgrade has no internal error');
    return result;
  };
  copy.forget('upgrade');
  const first = attempt();
  const asksToBreak = first.status !== 0 && first.stderr.includes('--allow-breaking');
  if ((asksToBreak ? attempt('--allow-breaking') : first).status !== 0) return 'refused';
  copy.save('upgrade');
  return asksToBreak ? 'upgraded with --allow-breaking' : 'upgraded';
}

/** Like `tryUpgrade`, but a refusal is an error. */
function runUpgrade(copy: WorkingCopy): UpgradeOutcome {
  const outcome = tryUpgrade(copy);
  if (outcome === 'refused') throw new Error('--upgrade refused the crate; see upgrade.txt in .corpus/logs');
  return outcome;
}

/** `known` has the warnings that are not ours. */
function checkUpgraded(copy: WorkingCopy, step: string, known: readonly ClippyResult[]): string {
  copy.expect(copy.edition() === 2024, `${step} reaches 2024`);
  copy.expect(copy.migrate().files.length === 0, `${step} leaves nothing to clean up`);
  const after = clippy(copy);
  return copy.expectClean(
    step,
    after,
    known.reduce((fresh, { warnings }) => newWarnings(fresh, warnings), after.warnings),
  );
}

export function upgrade(copy: WorkingCopy): Row {
  const fixed = afterCargoFix(copy);
  const known = [withNewerRust(copy), original(copy)];
  const asks = runUpgrade(copy) !== 'upgraded';
  const plain = { size: sizeOf(copy), isClean: checkUpgraded(copy, '--upgrade', known) };
  copy.restore('HEAD');
  copy.migrate('--upgrade', '--minimal', '--allow-breaking', '--write', ...featureFlags(copy.crate));
  copy.save('minimal');
  return {
    'asks for --allow-breaking': asks ? 'yes' : 'no',
    ...columnsOf('upgrade', plain.size),
    ...columnsOf('minimal', sizeOf(copy)),
    ...columnsOf('cargo fix', fixed),
    'ours compile, no new warning': `${plain.isClean}, ${checkUpgraded(copy, '--upgrade --minimal', known)}`,
    'cargo fix compiles': fixed.passes ? 'yes' : 'no',
    ...reviewColumns(copy),
  };
}

/** Takes the result of the last `upgrade` part, so that it need not be built again. */
export function restoreUpgraded(copy: WorkingCopy): void {
  if (copy.has('upgrade')) copy.restore('upgrade');
  else runUpgrade(copy);
}

export function tighten(copy: WorkingCopy): Row {
  restoreUpgraded(copy);
  const before = clippy(copy);
  const { findings, notes } = copy.migrate('--write', '--tighten', ...featureFlags(copy.crate));
  const after = clippy(copy);
  return {
    narrowed: findings.filter(({ patched, rule }) => patched && rule === 'overcapture').length,
    builds: /`cargo check` (\d+) time/.exec(notes.join())?.[1] ?? '',
    'compiles, no new warning': copy.expectClean('--tighten', after, newWarnings(after.warnings, before.warnings)),
  };
}
