// The summary of `--upgrade`: what changed, which builds were checked, what to review, and what to do next.
import type { Report } from '../../findings/model.js';
import type { Upgrade, UpgradeBuild } from '../../findings/upgrade.js';
import { unique } from '../../support/collections.js';
import { counted, someOf } from '../../support/counting.js';
import type { Entry, Outline, Section } from '../outline.js';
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

function section(title: string, entries: readonly (Entry | string)[]): Section[] {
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

function describeBuild({ command, status, reason }: UpgradeBuild): string {
  const why = reason === null ? '' : `: ${reason.replace(/\.$/, '')}`;
  if (status === 'checked') return `\`${command}\`${why}`;
  return `\`${command}\` ${status === 'failed-before' ? 'failed before the upgrade' : 'was not run'}${why}.`;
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
  // On edition 2024, `--upgrade` still fixes what is broken on another platform.
  const when = isPending ? 'run this command again before you apply the patch' : 'then `rpit-migrate --upgrade` again';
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
  const builds = (isChecked: boolean): string[] =>
    upgrade.builds.filter(({ status }) => (status === 'checked') === isChecked).map(describeBuild);
  return {
    ...common,
    headline: headline(report, upgrade, options),
    remarks: whereDiffApplies(report, options),
    sections: [
      ...section('Changes', [
        ...changesByKind(findings.filter(({ patched }) => patched)),
        ...changedSettings(upgrade.settings),
      ]),
      ...section('Builds that were checked', builds(true)),
      ...section('Builds that were not checked', builds(false)),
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
