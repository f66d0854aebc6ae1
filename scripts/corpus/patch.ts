// The parts `patch` and `cleanup`: a plain `--write` on the crate's own edition, and another one after the bump to
// 2024.
import type { Finding, Plan } from '../../src/index.js';
import { ALL_EDITS } from '../lib/crates.js';
import { clippy, keyOf, newWarnings, type Opaque, opaques } from './cargo.js';
import { afterCargoFix, original } from './references.js';
import type { Row, WorkingCopy } from './working-copy.js';

const positionOf = ({ path, start }: Pick<Plan['skipped'][number], 'path' | 'start'>): string =>
  keyOf({ file: path, offset: start?.offset ?? -1 });

function write(copy: WorkingCopy, step: string): { first: Plan; second: Plan } {
  const [first, second] = [copy.migrate('--write', ALL_EDITS), copy.migrate(ALL_EDITS)];
  copy.expect(second.files.length === 0, `a second run ${step} changes nothing`);
  return { first, second };
}

export function patch(copy: WorkingCopy): Row {
  const before = original(copy);
  copy.restore('HEAD');
  const { first, second } = write(copy, 'before the bump');
  const isChanged = first.files.length > 0;
  const after = isChanged ? clippy(copy) : before;
  const counts = (all: readonly Opaque[]): string => all.map(({ captures }) => captures).join();
  copy.expect(
    !isChanged || counts(before.opaques) === counts(opaques(copy)),
    'every type captures as many lifetimes as before',
  );
  const reported = second.findings.filter(({ failsCheck }) => failsCheck);
  const told = [...reported, ...second.skipped].map(positionOf);
  for (const place of after.listed.map(keyOf))
    copy.expect(told.includes(place), `${place}, which the lint still lists, is reported`);

  const byRule = (rule: Finding['rule']): Finding[] =>
    first.findings.filter(({ patched, rules }) => patched && rules.includes(rule));
  const [asked, compiled] = [before.listed.map(keyOf), before.opaques.map(keyOf)];
  const unasked = byRule('overcapture')
    .map(positionOf)
    .filter((place) => !asked.includes(place) && compiled.includes(place));
  for (const place of unasked) console.error(`unasked: ${place}`);
  return {
    targets: copy.targets ? `${copy.targets.kept} of ${copy.targets.kept + copy.targets.dropped}` : 'all',
    sites: first.siteCount,
    overcapture: byRule('overcapture').length,
    'captures-trick': byRule('captures-trick').length,
    'outlives-trick': byRule('outlives-trick').length,
    reported: reported.length,
    manual: first.findings.filter(({ kind }) => kind === 'manual').length,
    skipped: first.skipped.length,
    assumed: first.assumed.length + first.findings.filter(({ assumptions }) => assumptions.length > 0).length,
    'compiles, no new warning': copy.expectClean('--write', after, newWarnings(after.warnings, before.warnings)),
    'lint still lists': after.listed.length,
    unasked: unasked.length,
  };
}

/** Starts from what `cargo fix --edition` leaves, which still has every `Captures` trick and outlives trick. */
export function cleanup(copy: WorkingCopy): Row {
  const before = afterCargoFix(copy);
  copy.restore('cargo-fix');
  const { first } = write(copy, 'on 2024');
  const after = first.files.length > 0 ? clippy(copy) : before;
  // `cargo fix` can leave a crate that does not compile.
  const fresh = newWarnings([...after.errors, ...after.warnings], [...before.errors, ...before.warnings]);
  for (const { rendered } of fresh) console.error(rendered);
  return {
    'cleaned up': first.findings.filter(({ patched }) => patched).length,
    skipped: first.skipped.length,
    'errors before': before.errors.length,
    'no new error or warning': copy.expect(
      fresh.length === 0 && (after.passes || !before.passes),
      'the cleanup brings no new error or warning',
    ),
  };
}
