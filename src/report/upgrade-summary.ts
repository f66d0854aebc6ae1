import type { Location, Report } from '../findings/model.js';
import type { Upgrade } from '../findings/upgrade.js';
import { groupBy, unique } from '../support/collections.js';
import { counted, someOf } from '../support/counting.js';
import { type SummaryOptions, lineAfter, renderSummary } from './summary.js';
import { type Palette, printable } from './terminal.js';

const MAX_SHOWN = 5;

const MEANINGS: Record<string, string> = {
  tail_expr_drop_order: 'a temporary at the end of a block is now dropped before the locals',
  if_let_rescope: 'a temporary of an `if let` is now dropped before its `else`',
};

/** Shows a place as it is on disk when the run ends. */
function placesOnDisk({ files }: Report, { written }: SummaryOptions): (location: Location) => string {
  const lines = new Map(
    files.filter(({ path }) => written.has(path)).map(({ path, edits }) => [path, lineAfter(edits)]),
  );
  return ({ path, start }) => `${path}:${lines.get(path)?.(start) ?? start.line}`;
}

function onWarnings({ warnings }: Upgrade, show: (location: Location) => string): string[] {
  return [...groupBy(warnings, ({ lint }) => lint)].map(
    ([lint, own]) =>
      `${counted(own.length, 'warning')} left unfixed (${lint}): ${MEANINGS[lint] ?? own[0]?.message}. At ${someOf(unique(own.map(show)), MAX_SHOWN)}.`,
  );
}

function onLeftOut({ leftOut }: Upgrade, show: (location: Location) => string): string[] {
  const conditions = [...groupBy(leftOut, ({ condition }) => condition)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([condition, own]) => `\`${condition}\` (${someOf(own.map(show), 1)})`);
  return leftOut.length > 0
    ? [
        `This build leaves out code under ${counted(conditions.length, 'condition')}, which cargo has neither fixed nor checked: ${someOf(conditions, MAX_SHOWN)}. Add --all-features or --target, or check it afterwards.`,
      ]
    : [];
}

function onWidened({ findings, skipped }: Report): string[] {
  const count =
    findings.filter(({ patched, failsCheck, rules }) => !patched && failsCheck && rules.includes('overcapture'))
      .length + skipped.filter(({ start, changesMeaning }) => start && changesMeaning).length;
  return count > 0
    ? [
        `${counted(count, 'site')} left unpatched may capture more on 2024. No caller in this build minds, but others may. After the upgrade, \`--since\` finds such a site.`,
      ]
    : [];
}

function headline({ files }: Report, { moved }: Upgrade, { mode }: SummaryOptions): string {
  const from = unique(moved.map((pkg) => pkg.from)).sort();
  const names = someOf(moved.map(({ name }) => name));
  return `${mode === 'write' ? 'Upgraded' : 'Would upgrade'} ${names} from edition ${from.join(' and ')} to 2024, changing ${counted(files.length, 'file')}.`;
}

/** The summary of any run, then what the upgrade does and what it leaves to a person. */
export function renderUpgradeSummary(
  report: Report,
  upgrade: Upgrade,
  options: SummaryOptions,
  palette: Palette,
): string {
  const { bold } = palette;
  const text = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');
  const bullets = (lines: readonly string[]): string[] => lines.map((line) => `- ${printable(line)}`);
  const common = renderSummary(report, { ...options, isPlain: false }, palette);
  if (report.errors.length > 0) {
    const cures = report.files.length > 0 ? [] : bullets(upgrade.advice);
    return common.replace(/^Next: .*\n/m, '') + text([bold('Not upgraded; nothing was written.'), ...cures]);
  }
  if (upgrade.moved.length === 0)
    return text(['No package to move: those that were chosen are on edition 2024 already.']) + common;
  const show = placesOnDisk(report, options);
  const toLookAt = [...onWidened(report), ...onWarnings(upgrade, show), ...onLeftOut(upgrade, show), ...upgrade.advice];
  const isCut = upgrade.warnings.length > MAX_SHOWN || upgrade.leftOut.length > 1;
  return (
    common.replace(/^Next: .*\n/m, '') +
    text([
      bold(printable(headline(report, upgrade, options))),
      ...(toLookAt.length > 0 ? [`Still to look at${isCut ? ' (--format json lists every place)' : ''}:`] : []),
      ...bullets(toLookAt),
      options.mode === 'write'
        ? 'Next: run `cargo test`, which also compiles the doctests on 2024.'
        : 'Next: run with --write to apply the patch.',
    ])
  );
}
