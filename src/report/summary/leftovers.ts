// What a run leaves undone or unproven. Every summary says this, with what the user can do about it.
import type { Finding, Report } from '../../findings/model.js';
import { SKIP_WORDING } from '../../findings/skipped.js';
import { RULE_NAMES } from '../../rules/index.js';
import { groupBy, unique } from '../../support/collections.js';
import { counted } from '../../support/counting.js';
import type { OpenFinding } from '../outline.js';
import { linesOn, placeText } from '../wording.js';
import { lineFinder, type SummaryOptions } from './context.js';

const MAX_ASSUMPTIONS_SHOWN = 3;

/** "1 place needs", "2 places need" */
export function placesThat(count: number, singular: string, plural: string): string {
  return `${counted(count, 'place')} ${count === 1 ? singular : plural}`;
}

/** The findings that pass a test, unless standard output has shown them. */
export function openFindings(
  report: Report,
  options: SummaryOptions,
  isOpen: (finding: Finding) => boolean,
): OpenFinding[] {
  const lineOf = lineFinder(report, options);
  return (options.hasShownFindings ? [] : report.findings.filter(isOpen)).map((finding) => {
    const { path, start } = finding;
    return { place: placeText({ path, start: { ...start, line: lineOf(path, start) } }), lines: linesOn(finding) };
  });
}

export function isLeftUndone({ patched, failsCheck }: Finding): boolean {
  return !patched && failsCheck;
}

export function unpatchedFindings({ findings }: Report): string[] {
  const manual = findings.filter(({ kind }) => kind === 'manual');
  // A comment can name our rules, but not the lints of rustc.
  const manualRules = RULE_NAMES.filter((name) => manual.some(({ rules }) => rules.includes(name))).join(', ');
  const breaking = findings.filter((finding) => finding.kind === 'breaking' && isLeftUndone(finding)).length;
  const optional = findings.filter(
    ({ failsCheck, kind, patched }) => !failsCheck && !patched && kind !== 'manual',
  ).length;
  const ignoreComment = `// rpit-migrate: ignore ${manualRules}`.trimEnd();
  // The flag alone would also change the code that is correct as it is.
  const flags = `--allow-breaking${optional > 0 ? ' --skip outlives-trick' : ''}`;
  return [
    manual.length > 0 &&
      `${placesThat(manual.length, 'has', 'have')} to be changed by hand. Where the code is right as it is, put \`${ignoreComment}\` above it.`,
    breaking > 0 &&
      `${placesThat(breaking, 'needs', 'need')} a patch that could break callers in other crates. Add ${flags} to make it.`,
    optional > 0 &&
      `${placesThat(optional, 'is', 'are')} correct as written, and would be cleaned up by --allow-breaking, which could break callers in other crates.`,
  ].filter((line) => line !== false);
}

/** One line for each reason. */
export function skippedCode(report: Report, options: SummaryOptions): string[] {
  const lineOf = lineFinder(report, options);
  return [...groupBy(report.skipped, ({ reason }) => reason)].map(([reason, all]) => {
    const { phrase } = SKIP_WORDING[reason];
    const places = all.filter(({ start }) => start);
    const counts = [
      ...(places.length > 0 ? [counted(places.length, 'place')] : []),
      ...(places.length < all.length ? [counted(all.length - places.length, 'file')] : []),
    ];
    const [first] = all.map(({ path, start }) =>
      start ? placeText({ path, start: { ...start, line: lineOf(path, start) } }) : path,
    );
    const where = `${first ?? ''}${all.length > 1 ? ` and ${all.length - 1} more` : ''}`;
    const changing = places.filter(({ changesMeaning }) => changesMeaning).length;
    const which =
      changing < all.length ? `the meaning of ${changing} of them` : changing > 1 ? 'their meaning' : 'its meaning';
    return [
      `Skipped ${counts.join(' and ')} ${phrase} (${where}).`,
      ...(changing > 0 ? [`Edition 2024 changes ${which}.`] : []),
      `${all[0]?.cure ?? ''}.`,
      ...(all.some(({ message }) => !message.endsWith(phrase)) ? ['--format json gives the reason for each.'] : []),
    ].join(' ');
  });
}

export function assumptions(
  { findings, assumed, lacksDependency, upgrade }: Report,
  { isVerified }: SummaryOptions,
): string[] {
  const places = [...findings, ...assumed].filter((place) => place.assumptions.length > 0);
  if (places.length === 0) return [];
  const all = unique(places.flatMap((place) => place.assumptions));
  const hidden = all.length - MAX_ASSUMPTIONS_SHOWN;
  const shown = [...all.slice(0, MAX_ASSUMPTIONS_SHOWN), ...(hidden > 0 ? [`and ${hidden} more`] : [])].join('; ');
  const compiler = isVerified ? 'pass the --features or --target that compile this code' : 'add --verify';
  // An upgrade has made every build that it could.
  const checks = [...(lacksDependency ? ['run `cargo fetch` first'] : []), ...(upgrade ? [] : [compiler])];
  const help = checks.length > 0 ? ` To be sure, ${checks.join(', or ')}.` : '';
  return [`In ${counted(places.length, 'place')}, rpit-migrate assumed that ${shown}.${help}`];
}

export function whereDiffApplies({ diffBase }: Report, { mode, hasShownFindings }: SummaryOptions): string[] {
  if (diffBase === '.' || mode === 'write' || mode === 'describe' || hasShownFindings) return [];
  return [`Apply the diff from ${diffBase}, because it changes files outside the working directory.`];
}
