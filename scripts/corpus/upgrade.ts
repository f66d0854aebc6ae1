// The way in one command, beside `cargo fix --edition`.
import { featureFlags } from '../lib/crates.js';
import { clippy, newWarnings } from './cargo.js';
import { afterCargoFix, original, type Size, sizeOf, withNewerRust } from './references.js';
import type { Row, WorkingCopy } from './working-copy.js';

const columnsOf = (title: string, { lines, lists, tricks }: Size): Row => ({
  [`${title}: lines`]: lines,
  [`${title}: lists`]: lists,
  [`${title}: tricks`]: tricks,
});

/** Saves the state `upgrade`. Returns whether it asked for `--allow-breaking`. */
export function runUpgrade(copy: WorkingCopy): boolean {
  const flags = ['--upgrade', '--write', ...featureFlags(copy.crate)];
  copy.forget('upgrade');
  copy.restore('HEAD');
  const { status, stdout, stderr } = copy.tryTool(...flags);
  const asks = stderr.includes('to patch with --allow-breaking');
  if (status !== 0) copy.expect(copy.changedLines() === 0, 'an --upgrade that fails writes nothing');
  if (status !== 0 && !asks)
    throw new Error(`--upgrade exits with ${status}:\n${stderr.slice(-2000)}${stdout.slice(-2000)}`);
  if (asks) {
    copy.restore('HEAD');
    copy.migrate(...flags, '--allow-breaking');
  }
  copy.save('upgrade');
  return asks;
}

function verdict(copy: WorkingCopy, step: string, known: readonly ReturnType<typeof clippy>[]): string {
  copy.expect(copy.edition() === 2024, `${step} reaches 2024`);
  copy.expect(copy.migrate().files.length === 0, `${step} leaves nothing to tidy`);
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
  const asks = runUpgrade(copy);
  const plain = { size: sizeOf(copy), verdict: verdict(copy, '--upgrade', known) };
  copy.restore('HEAD');
  copy.migrate('--upgrade', '--minimal', '--allow-breaking', '--write', ...featureFlags(copy.crate));
  copy.save('minimal');
  return {
    'asks for --allow-breaking': asks ? 'yes' : 'no',
    ...columnsOf('upgrade', plain.size),
    ...columnsOf('minimal', sizeOf(copy)),
    ...columnsOf('cargo fix', fixed),
    'ours compile, no new warning': `${plain.verdict}, ${verdict(copy, '--upgrade --minimal', known)}`,
    'cargo fix compiles': fixed.passes ? 'yes' : 'no',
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
    builds: /(\d+) build/.exec(notes.join())?.[1] ?? '',
    'compiles, no new warning': copy.expectClean('--tighten', after, newWarnings(after.warnings, before.warnings)),
  };
}
