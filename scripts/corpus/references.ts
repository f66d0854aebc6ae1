// What our results are compared with: the crate as it was, and as `cargo fix --edition` leaves it.
import { countBounds } from '../lib/bounds.js';
import { CARGO_ENV, featureFlags } from '../lib/crates.js';
import { run } from '../lib/shell.js';
import { cargo, clippy, type ClippyResult, type Opaque, opaques } from './cargo.js';
import type { WorkingCopy } from './working-copy.js';

/** How much a migration changed, and which bounds the code has afterwards. */
export interface PatchSize {
  lines: number;
  useBounds: number;
  tricks: number;
}

export function sizeOf(copy: WorkingCopy): PatchSize {
  return { lines: copy.changedLines(), ...countBounds(copy.directory) };
}

export function original(copy: WorkingCopy): ClippyResult & { opaques: Opaque[] } {
  return copy.cached('original', () => {
    copy.restore('HEAD');
    const [linted, types] = [clippy(copy), opaques(copy)];
    if (!linted.passes) throw new Error(`the original does not compile:\n${linted.errors[0]?.rendered}`);
    if (types.length === 0) throw new Error('rustc reports no captures for the original');
    return { ...linted, opaques: types };
  });
}

/** Puts the crate in the state that `cargo fix --edition` and a bump give, repeated for each edition up to 2024. */
export function restoreCargoFix(copy: WorkingCopy): void {
  if (copy.has('cargo-fix')) return copy.restore('cargo-fix');
  copy.restore('HEAD');
  for (const edition of [2018, 2021, 2024].filter((one) => one > copy.edition())) {
    const fix = ['fix', '--edition', '--allow-dirty', '--broken-code'];
    let { stderr } = cargo(copy, fix);
    // A published crate may declare tests whose files it lacks. A user would then fix the library alone.
    if (stderr.includes('target resolution error'))
      ({ stderr } = run(copy.directory, ['cargo', ...fix, '--lib', ...featureFlags(copy.crate)], CARGO_ENV));
    copy.writeLog(`cargo-fix-to-${edition}.txt`, stderr);
    copy.bump(edition);
  }
  copy.save('cargo-fix');
}

export function afterCargoFix(copy: WorkingCopy): ClippyResult & PatchSize {
  return copy.cached('cargo-fix', () => {
    restoreCargoFix(copy);
    return { ...clippy(copy), ...sizeOf(copy) };
  });
}

/**
 * The warnings that the new edition and MSRV bring by themselves, which are therefore not ours. If `cargo fix` leaves
 * errors, clippy cannot run on 2024, so only the MSRV is raised.
 */
export function withNewerRust(copy: WorkingCopy): ClippyResult {
  const fixed = afterCargoFix(copy);
  if (fixed.passes) return fixed;
  return copy.cached('newer-rust', () => {
    copy.restore('HEAD');
    copy.raiseRustVersion();
    return clippy(copy);
  });
}
