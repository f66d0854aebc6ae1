// What a reviewer of an upgrade objects to: rewrites that are not needed, and a `cargo fmt --check` that starts to
// fail.
import fs from 'node:fs';
import path from 'node:path';
import { git } from '../lib/git.js';
import { run } from '../lib/shell.js';
import { restoreCargoFix } from './references.js';
import type { Row, WorkingCopy } from './working-copy.js';

interface SourceStyle {
  expr2021Count: number;
  ifLetCount: number;
  isFormatted: boolean;
}

function styleOf({ directory }: WorkingCopy): SourceStyle {
  const files = git(directory, 'ls-files', '-z', '*.rs', '*.md').split('\0').filter(Boolean);
  const text = files.map((file) => fs.readFileSync(path.join(directory, file), 'utf8')).join('\n');
  return {
    expr2021Count: text.match(/:\s*expr_2021\b/g)?.length ?? 0,
    ifLetCount: text.match(/\bif\s+let\b/g)?.length ?? 0,
    isFormatted: run(directory, ['cargo', 'fmt', '--check']).status === 0,
  };
}

/** The styles to compare ours with. Filling this cache changes the files of the working copy. */
export function referenceStyles(copy: WorkingCopy): Record<'before' | 'cargoFix', SourceStyle> {
  return copy.cached('styles', () => {
    copy.restore('HEAD');
    const before = styleOf(copy);
    restoreCargoFix(copy);
    return { before, cargoFix: styleOf(copy) };
  });
}

/** The columns that count optional rewrites. Each has one version for us and one for `cargo fix`. */
export const REWRITES = ['expr_2021', 'match'];

/**
 * Compares the saved state `upgrade` with `cargo-fix`. For a crate that we refused nothing is counted on either side,
 * so that a refusal cannot improve the ratio.
 */
export function reviewColumns(copy: WorkingCopy, isUpgraded = true): Row {
  const { before, cargoFix } = referenceStyles(copy);
  const columns = (tool: string, after: SourceStyle): Row => ({
    [`${tool}: expr_2021`]: after.expr2021Count - before.expr2021Count,
    // Each `if let` that is gone has become a `match`.
    [`${tool}: match`]: before.ifLetCount - after.ifLetCount,
    [`${tool}: rustfmt-clean`]: !before.isFormatted || !isUpgraded ? '-' : after.isFormatted ? 'yes' : 'no',
  });
  if (!isUpgraded) return { ...columns('ours', before), ...columns('cargo fix', before) };
  copy.restore('upgrade');
  const ours = styleOf(copy);
  copy.expect(ours.isFormatted || !before.isFormatted, '`cargo fmt --check` still passes after --upgrade');
  return { ...columns('ours', ours), ...columns('cargo fix', cargoFix) };
}
