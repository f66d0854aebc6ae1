// What our results are compared with: the crate as it was, and as `cargo fix --edition` leaves it.
import { countBounds } from '../lib/bounds.js';
import { cargo, clippy, type Linted, type Opaque, opaques } from './cargo.js';
import type { WorkingCopy } from './working-copy.js';

export interface Size {
  lines: number;
  lists: number;
  tricks: number;
}

export function sizeOf(copy: WorkingCopy): Size {
  return { lines: copy.changedLines(), ...countBounds(copy.directory) };
}

export function original(copy: WorkingCopy): Linted & { opaques: Opaque[] } {
  return copy.remembered('original', () => {
    copy.restore('HEAD');
    const [linted, types] = [clippy(copy), opaques(copy)];
    if (!linted.passes) throw new Error(`the original does not compile:\n${linted.errors[0]?.rendered}`);
    if (types.length === 0) throw new Error('rustc reports no captures for the original');
    return { ...linted, opaques: types };
  });
}

/** Saves the state `cargo-fix`: that command and a bump, as often as it takes to reach 2024. */
export function afterCargoFix(copy: WorkingCopy): Linted & Size {
  return copy.remembered('cargo-fix', () => {
    copy.restore('HEAD');
    for (const edition of [2021, 2024].filter((one) => one > copy.edition())) {
      cargo(copy, ['fix', '--edition', '--allow-dirty', '--broken-code']);
      copy.bump(edition);
    }
    copy.save('cargo-fix');
    return { ...clippy(copy), ...sizeOf(copy) };
  });
}

/** What clippy says for the edition and the `rust-version` alone. Where `cargo fix` leaves errors, only the second is raised. */
export function withNewerRust(copy: WorkingCopy): Linted {
  const fixed = afterCargoFix(copy);
  if (fixed.passes) return fixed;
  return copy.remembered('newer-rust', () => {
    copy.restore('HEAD');
    copy.raiseRustVersion();
    return clippy(copy);
  });
}
