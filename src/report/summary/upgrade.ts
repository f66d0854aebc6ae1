// The summary of `--upgrade`: what changed, which builds were checked, what to review, and what to do next.
import type { Report } from '../../findings/model.js';
import { DOCTEST_COMMAND, type Upgrade, type UpgradeBuild } from '../../findings/upgrade.js';
import { groupBy, unique } from '../../support/collections.js';
import { counted, someOf } from '../../support/counting.js';
import type { SummaryEntry, Outline, Section } from '../outline.js';
import { changedSettings, changesByKind } from './changes.js';
import { inTense, lineFinder, type SummaryOptions } from './context.js';
import {
  assumptions,
  isLeftUndone,
  openFindings,
  skippedCode,
  unpatchedFindings,
  whereDiffApplies,
} from './leftovers.js';
import { harmlessWarnings, placesToReview, uncompiledCode } from './review.js';

const RUSTUP = 'rustup target add ';

function section(title: string, entries: readonly (SummaryEntry | string)[]): Section[] {
  const all = entries.map((entry) => (typeof entry === 'string' ? { text: entry } : entry));
  return all.length > 0 ? [{ title, entries: all }] : [];
}

function headline({ files }: Report, { moved }: Upgrade, options: SummaryOptions): string {
  const changed = counted(files.length, 'file');
  if (moved.length > 0) {
    const verb = inTense(options, 'Would upgrade', 'Upgraded', 'This change upgrades');
    const editions = unique(moved.map(({ from }) => from)).sort();
    const names = someOf(moved.map(({ name }) => name));
    return `${verb} ${names} from edition ${editions.join(' and ')} to 2024, changing ${changed}.`;
  }
  if (files.length === 0) return 'Nothing to upgrade: the packages are on edition 2024 already.';
  return `The packages are on edition 2024 already. ${inTense(options, 'Would patch', 'Patched', 'This change patches')} ${changed}.`;
}

function afterColon(reason: string | null): string {
  return reason === null ? '' : `: ${reason.replace(/\.$/, '')}`;
}

function checkedBuilds({ builds }: Upgrade): string[] {
  return builds
    .filter(({ status }) => status === 'checked')
    .map(
      ({ command, reason }) =>
        `\`${command}\`${command === DOCTEST_COMMAND ? ' (compiled, not run)' : ''}${afterColon(reason)}`,
    );
}

function whyUnchecked({ status, reason }: UpgradeBuild): string {
  if (status === 'not-installed') return 'Not run: the target is not installed';
  return (status === 'failed-before' ? 'Failed before the upgrade' : 'Not run') + afterColon(reason);
}

/** Builds with the same reason share an entry, as one error often breaks several. */
function uncheckedBuilds({ builds }: Upgrade): SummaryEntry[] {
  const unchecked = builds.filter(({ status }) => status !== 'checked');
  return [...groupBy(unchecked, whyUnchecked)].map(([text, same]) => ({
    text: `${text}.`,
    children: same.map(({ command }) => ({ text: `\`${command}\`` })),
  }));
}

/** The commands that would let more builds be checked here. Those that install platforms become one. */
function installCommands({ builds }: Upgrade): string[] {
  const commands = unique(builds.flatMap(({ help }) => help ?? []));
  const triples = commands.filter((one) => one.startsWith(RUSTUP)).map((one) => one.slice(RUSTUP.length));
  return [
    ...(triples.length > 0 ? [RUSTUP + triples.join(' ')] : []),
    ...commands.filter((one) => !one.startsWith(RUSTUP)),
  ];
}

function nextSteps({ files }: Report, upgrade: Upgrade, options: SummaryOptions): string[] {
  const { mode } = options;
  const install = installCommands(upgrade)
    .map((command) => `\`${command}\``)
    .join(' and ');
  const isPending = files.length > 0 && (mode === 'show' || mode === 'check');
  // A second `--upgrade` can fix another platform's code even after the patch is written, so the advice works then too.
  const when = isPending
    ? 'then this command again, before you apply the patch'
    : 'then `rpit-migrate --upgrade --write` again';
  const steps =
    install === '' ? [] : [`To have the code for other platforms checked and fixed, run ${install}, and ${when}.`];
  if (files.length === 0) return steps;
  const tools =
    upgrade.moved.length > 0
      ? '`cargo test`, and `cargo clippy`, which has new lints on edition 2024'
      : '`cargo test` and `cargo clippy`';
  const first = inTense(
    options,
    'Next: run with --write to apply the patch. Then run',
    'Next: run',
    'Before merging, run',
  );
  return [...steps, `${first} ${tools}.`];
}

function refusal(report: Report, { advice }: Upgrade, options: SummaryOptions): Pick<Outline, 'headline' | 'sections'> {
  // With a patch, the errors are those of writing it, and the advice is about the patch.
  const hasPatch = report.files.length > 0;
  return {
    headline: options.written.size > 0 ? 'The upgrade was written only in part.' : 'Not upgraded; nothing was written.',
    sections: hasPatch ? [] : section('What you can do', advice),
  };
}

export function upgradeSummary(report: Report, upgrade: Upgrade, options: SummaryOptions): Outline {
  const { errors, notes, findings } = report;
  const common = { errors, notes, openFindings: openFindings(report, options, isLeftUndone), remarks: [] };
  if (errors.length > 0) return { ...common, ...refusal(report, upgrade, options), nextSteps: [] };
  const lineOf = lineFinder(report, options);
  return {
    ...common,
    headline: headline(report, upgrade, options),
    remarks: whereDiffApplies(report, options),
    sections: [
      ...section('Changes', [
        ...changesByKind(findings.filter(({ patched }) => patched)),
        ...changedSettings(upgrade.settings),
      ]),
      ...section('Builds that were checked', checkedBuilds(upgrade)),
      ...section('Builds that were not checked', uncheckedBuilds(upgrade)),
      ...section('To review, most dangerous first', placesToReview(report, upgrade, lineOf)),
      ...section('Code that no build compiled', uncompiledCode(report, upgrade, lineOf)),
      ...section('Good to know', [
        ...unpatchedFindings(report),
        ...skippedCode(report, options),
        ...assumptions(report, options),
        ...upgrade.advice,
        ...harmlessWarnings(upgrade),
      ]),
    ],
    nextSteps: nextSteps(report, upgrade, options),
  };
}
