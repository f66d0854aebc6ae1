// The summary of a run without `--upgrade`.
import type { Finding, Report } from '../../findings/model.js';
import { CAPTURE_RULE_NAMES, RULE_NAMES } from '../../rules/index.js';
import { unique } from '../../support/collections.js';
import { counted } from '../../support/counting.js';
import type { Outline } from '../outline.js';
import { changesByKind } from './changes.js';
import { inTense, type SummaryOptions } from './context.js';
import {
  assumptions,
  isLeftUndone,
  openFindings,
  placesThat,
  skippedCode,
  unpatchedFindings,
  whereDiffApplies,
} from './leftovers.js';

function headlineWithoutPatch({ findings, skipped, fileCount, siteCount, errors }: Report): string | undefined {
  if (errors.length > 0) return undefined;
  if (fileCount === 0 && skipped.length === 0) return 'No Rust files were found.';
  const outcome = findings.some(({ failsCheck }) => failsCheck)
    ? 'Nothing can be patched safely'
    : skipped.some(({ changesMeaning }) => changesMeaning)
      ? 'Nothing was patched'
      : 'Nothing to patch';
  return `${outcome} (read ${counted(fileCount, 'file')} with ${counted(siteCount, '`impl Trait` return type')}).`;
}

function headline(report: Report, patched: readonly Finding[], options: SummaryOptions): string | undefined {
  if (patched.length === 0) return headlineWithoutPatch(report);
  const matched = patched.flatMap(({ rules }): string[] => rules);
  const known: readonly string[] = RULE_NAMES;
  const names = unique([...known.filter((name) => matched.includes(name)), ...matched]);
  const tally = names.map((name) => `${matched.filter((one) => one === name).length} ${name}`).join(', ');
  const overlap = matched.length > patched.length ? ' (some match several rules)' : '';
  const isAboutCaptures = names.every((name) => CAPTURE_RULE_NAMES.some((one) => one === name));
  const places = counted(patched.length, isAboutCaptures ? 'return type' : 'place');
  const files = counted(options.mode === 'write' ? options.written.size : report.files.length, 'file');
  const what = `${inTense(options, 'Would patch', 'Patched', 'This change patches')} ${places} in ${files}`;
  return options.mode === 'describe' ? `${what}.` : `${what}: ${tally}${overlap}.`;
}

function nextSteps(report: Report, { mode, isUnrestricted, isVerified, isTightening }: SummaryOptions): string[] {
  const { files, findings, skipped, errors, oldestEdition, siteCount } = report;
  if (mode === 'describe') return [];
  if (mode !== 'write' && files.length > 0) {
    // Only the compiler can tell whether a function still compiles with its old captures.
    const needsCompiler =
      !isVerified && findings.some(({ patched, rules }) => patched && rules.includes('widened-capture'));
    return [`Next: run with ${needsCompiler ? '--verify --write' : '--write'} to apply the patch.`];
  }
  // rustc's error points at the caller, so that is the file which people name first.
  if (isTightening && siteCount === 0 && errors.length === 0)
    return ['--tighten changes the function that returns `impl Trait`, not its caller. Name the file that defines it.'];
  const isDone = errors.length === 0 && !findings.some(isLeftUndone);
  if (!isDone || !isUnrestricted || mode === 'check' || oldestEdition === undefined) return [];
  if (oldestEdition === 2024) {
    const advice =
      'If the move to edition 2024 has caused borrow errors, run with --since and a git revision from before the move, or with --tighten.';
    return files.length === 0 && siteCount > 0 ? [advice] : [];
  }
  if (skipped.some(({ changesMeaning }) => changesMeaning))
    return [
      'Before you raise the edition, patch the code that was skipped, or check that it may capture more lifetimes.',
    ];
  const raise =
    oldestEdition === 2021
      ? 'set `edition = "2024"` in Cargo.toml'
      : 'raise the edition in Cargo.toml by one, and repeat that up to 2024';
  return [
    'Next: run with --upgrade to move to edition 2024, which needs Rust 1.85.',
    `To do that by hand instead, run \`cargo fix --edition --allow-dirty\`, ${raise}, and then run with --write again to clean up.`,
  ];
}

export function plainSummary(report: Report, options: SummaryOptions): Outline {
  const { mode, written } = options;
  const patched = report.findings.filter((one) => one.patched && (mode !== 'write' || written.has(one.path)));
  const unchecked = report.findings.filter(({ verified }) => verified === false).length;
  return {
    errors: report.errors,
    openFindings: openFindings(report, options, (finding) => isLeftUndone(finding) || finding.verified === false),
    notes: report.notes,
    headline: headline(report, patched, options),
    remarks: [
      ...unpatchedFindings(report),
      ...(unchecked > 0
        ? [`${placesThat(unchecked, 'is', 'are')} unchecked, because this build does not compile that code.`]
        : []),
      ...skippedCode(report, options),
      ...assumptions(report, options),
      ...whereDiffApplies(report, options),
    ],
    sections: mode === 'describe' && patched.length > 0 ? [{ title: 'Changes', entries: changesByKind(patched) }] : [],
    nextSteps: nextSteps(report, options),
  };
}
