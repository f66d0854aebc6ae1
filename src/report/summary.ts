import type { Finding, Position, Report, TextEdit } from '../findings/model.js';
import { SKIP_WORDING } from '../findings/skipped.js';
import { RULE_NAMES } from '../rules/index.js';
import { groupBy, partitionPoint, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { type Palette, printable } from './terminal.js';
import { linesOn, placeText } from './wording.js';

export interface SummaryOptions {
  mode: 'show' | 'check' | 'write';
  /** The paths that were written. */
  written: ReadonlySet<string>;
  /** Standard output has told of each finding already. */
  hasListedFindings: boolean;
  isVerified: boolean;
  /** No flag or path has narrowed the run to some rules or files, or set the edition. */
  isPlain: boolean;
}

const MAX_ASSUMPTIONS_SHOWN = 3;

function headline(
  { findings, skipped, fileCount, siteCount, errors }: Report,
  { mode, written }: SummaryOptions,
): string[] {
  const patched = findings.filter((finding) => finding.patched && (mode !== 'write' || written.has(finding.path)));
  const seen = `${counted(siteCount, '`impl Trait` site')} in ${counted(fileCount, 'file')}`;
  if (patched.length === 0) {
    if (errors.length > 0) return [];
    const isNeeded = skipped.some(({ changesMeaning }) => changesMeaning);
    const outcome = findings.some(({ failsCheck }) => failsCheck)
      ? 'No safe patch'
      : isNeeded
        ? 'No patch made'
        : 'Nothing to patch';
    return [fileCount === 0 && skipped.length === 0 ? 'No Rust files found.' : `${outcome} (${seen}).`];
  }
  const byRule = unique([...RULE_NAMES, ...patched.flatMap(({ rules }) => rules)])
    .map((name) => ({
      name,
      count: patched.filter(({ rules }) => rules.includes(name)).length,
    }))
    .filter(({ count }) => count > 0);
  const files = mode === 'write' ? written.size : unique(patched.map(({ path }) => path)).length;
  const overlap = patched.some(({ rules }) => rules.length > 1) ? ' (a site can match several rules)' : '';
  const tally = byRule.map(({ name, count }) => `${count} ${name}`).join(', ');
  return [
    `${mode === 'write' ? 'Patched' : 'Would patch'} ${counted(patched.length, 'site')} in ${counted(files, 'file')}: ${tally}${overlap}.`,
  ];
}

function assumptionLine({ findings, assumed, lacksDependency }: Report, { isVerified }: SummaryOptions): string[] {
  const sites = [...findings, ...assumed].filter(({ assumptions }) => assumptions.length > 0);
  const all = unique(sites.flatMap(({ assumptions }) => assumptions));
  const shown = [
    ...all.slice(0, MAX_ASSUMPTIONS_SHOWN),
    ...(all.length > MAX_ASSUMPTIONS_SHOWN ? ['and more'] : []),
  ].join('; ');
  const cures = [
    ...(lacksDependency ? ['run `cargo fetch` first'] : []),
    isVerified ? 'give --verify the features or target that compile them' : 'add --verify',
  ];
  const cure = `To be sure, ${cures.join(', or ')}.`;
  return sites.length > 0 ? [`${counted(sites.length, 'site')} assumed: ${shown}. ${cure}`] : [];
}

function leftovers({ findings }: Report): string[] {
  const line = (test: (finding: Finding) => boolean, text: string): string[] => {
    const count = findings.filter(test).length;
    return count > 0 ? [`${counted(count, 'site')} ${text}`] : [];
  };
  // The flag alone would also touch the sites that are fine as written.
  const spare = findings.some(({ failsCheck }) => !failsCheck) ? ' --skip outlives-trick' : '';
  return [
    ...line(({ kind }) => kind === 'manual', 'to change by hand (manual), or to mark with `// rpit-migrate: ignore`.'),
    ...line(
      ({ kind, patched, failsCheck }) => kind === 'breaking' && !patched && failsCheck,
      `to patch with --allow-breaking${spare}, which could break callers in other crates.`,
    ),
    ...line(
      ({ failsCheck }) => !failsCheck,
      'fine as written; --allow-breaking would tidy there too, at a risk to callers.',
    ),
    ...line(({ verified }) => verified === false, 'unchecked, as this build does not compile the code.'),
  ];
}

/** One line for each reason, with its cure. */
function skippedLines({ skipped }: Report): string[] {
  return [...groupBy(skipped, ({ reason }) => reason)].map(([reason, all]) => {
    const sites = all.filter(({ start }) => start);
    const counts = [
      ...(sites.length > 0 ? [counted(sites.length, 'site')] : []),
      ...(sites.length < all.length ? [counted(all.length - sites.length, 'file')] : []),
    ];
    const changing = sites.filter(({ changesMeaning }) => changesMeaning).length;
    const [first] = all.map(({ path, start }) => (start ? placeText({ path, start }) : path));
    const where = `${first ?? ''}${all.length > 1 ? ', ..' : ''}`;
    const causes = all.some(({ message }) => !message.endsWith(SKIP_WORDING[reason].phrase))
      ? '; --format json gives each cause'
      : '';
    const effect =
      changing > 0
        ? `; edition 2024 would change ${changing === sites.length ? (changing === 1 ? 'it' : 'them') : changing}`
        : '';
    return `Passed over ${counts.join(' and ')} ${SKIP_WORDING[reason].phrase} (${where})${effect}. ${SKIP_WORDING[reason].cure}${causes}.`;
  });
}

function diffBaseLine({ diffBase }: Report, { mode, hasListedFindings }: SummaryOptions): string[] {
  if (diffBase === '.' || mode === 'write' || hasListedFindings) return [];
  return [`The diff applies from ${diffBase}, as it changes files outside the working directory.`];
}

function nextStep(
  { files, findings, skipped, errors, oldestEdition, siteCount }: Report,
  { mode, isPlain }: SummaryOptions,
): string[] {
  if (mode !== 'write' && files.length > 0) return ['Next: run with --write to apply the patches.'];
  const isDone = errors.length === 0 && findings.every(({ patched, failsCheck }) => patched || !failsCheck);
  if (!isDone || !isPlain || mode === 'check' || oldestEdition === undefined) return [];
  if (oldestEdition === 2024) {
    return files.length === 0 && siteCount > 0
      ? ['If 2024 has brought borrow errors, try --since with a revision from before the bump, or --tighten.']
      : [];
  }
  if (skipped.some(({ changesMeaning }) => changesMeaning))
    return [
      'Before you raise the edition, patch the sites that were passed over, or make sure that they may capture more.',
    ];
  const bump =
    oldestEdition === 2021
      ? 'set edition = "2024" in Cargo.toml'
      : 'raise the edition in Cargo.toml by one, repeat up to 2024';
  return [
    'Next: run with --upgrade to move to edition 2024.',
    `By hand: run \`cargo fix --edition --allow-dirty\`, ${bump} (it needs Rust 1.85), then run with --write again to tidy up.`,
  ];
}

/** Tells on which line a position is once a file's edits have been written. */
export function lineAfter(edits: readonly TextEdit[]): (position: Position) => number {
  let growth = 0;
  const totals = edits.map(({ start, end, text }) => (growth += text.split('\n').length - 1 - (end.line - start.line)));
  return ({ line, offset }) =>
    line + (totals[partitionPoint(edits.length, (at) => (edits[at]?.end.offset ?? 0) <= offset) - 1] ?? 0);
}

/** The findings that need a person's eye, where no format has listed them. */
function warnings({ findings, files }: Report, { written, hasListedFindings }: SummaryOptions): string[] {
  const lines = new Map(
    files.filter(({ path }) => written.has(path)).map(({ path, edits }) => [path, lineAfter(edits)]),
  );
  const unlisted = hasListedFindings
    ? []
    : findings.filter(({ patched, failsCheck, verified }) => (!patched && failsCheck) || verified === false);
  return unlisted.map((finding) => {
    const { path, start } = finding;
    const place = placeText({ path, start: { ...start, line: lines.get(path)?.(start) ?? start.line } });
    return `${printable(place)}: ${linesOn(finding).map(printable).join('\n  ')}`;
  });
}

/** What goes to standard error: errors, what is left to a person, the counts, and what to do next. */
export function renderSummary(report: Report, options: SummaryOptions, { bold, red, yellow, cyan }: Palette): string {
  const lines = [
    ...report.errors.map(
      ({ path, start, message }) =>
        `${bold(red('error'))}: ${printable(`${start ? placeText({ path, start }) : path}: ${message}`)}`,
    ),
    ...warnings(report, options).map((text) => `${bold(yellow('warning'))}: ${text}`),
    ...report.notes.map((note) => `${bold(cyan('note'))}: ${printable(note)}`),
    ...headline(report, options).map(bold),
    ...[
      ...leftovers(report),
      ...skippedLines(report),
      ...assumptionLine(report, options),
      ...diffBaseLine(report, options),
      ...nextStep(report, options),
    ].map(printable),
  ];
  return lines.map((line) => `${line}\n`).join('');
}
