import type { Finding, Report } from '../plan/model.js';
import { RULE_NAMES } from '../rules/index.js';
import { unique } from '../workspace/collections.js';
import { counted, type Palette, printable } from './terminal.js';
import { linesOn, placeOf } from './wording.js';

export interface Circumstances {
  mode: 'show' | 'check' | 'write';
  /** The paths that were written. */
  written: ReadonlySet<string>;
  /** Standard output has told of each finding already. */
  hasListedFindings: boolean;
  isVerified: boolean;
}

const MAX_ASSUMPTIONS_SHOWN = 3;

function headline({ findings, fileCount, siteCount, errors }: Report, { mode, written }: Circumstances): string[] {
  const patched = findings.filter((finding) => finding.patched && (mode !== 'write' || written.has(finding.path)));
  const seen = `${counted(siteCount, '`impl Trait` site')} in ${counted(fileCount, 'file')}`;
  if (patched.length === 0 && errors.length > 0 && fileCount === 0) return [];
  if (patched.length === 0)
    return [
      fileCount === 0
        ? 'No Rust files found.'
        : `${mode === 'write' ? 'Nothing patched' : 'Nothing to patch'} (${seen}).`,
    ];
  const byRule = RULE_NAMES.map((name) => ({
    name,
    count: patched.filter(({ rules }) => rules.includes(name)).length,
  })).filter(({ count }) => count > 0);
  const files = mode === 'write' ? written.size : unique(patched.map(({ path }) => path)).length;
  const tally = byRule.map(({ name, count }) => `${count} ${name}`).join(', ');
  return [
    `${mode === 'write' ? 'Patched' : 'Would patch'} ${counted(patched.length, 'site')} in ${counted(files, 'file')}: ${tally}.`,
  ];
}

function assumptionLine({ findings, assumed }: Report, { isVerified }: Circumstances): string[] {
  const sites = [...findings, ...assumed].filter(({ assumptions }) => assumptions.length > 0);
  const all = unique(sites.flatMap(({ assumptions }) => assumptions));
  const shown = [
    ...all.slice(0, MAX_ASSUMPTIONS_SHOWN),
    ...(all.length > MAX_ASSUMPTIONS_SHOWN ? ['and more'] : []),
  ].join('; ');
  const cure = isVerified
    ? 'Run `cargo fetch`, or --verify with the features or target that compile them.'
    : 'To be sure, run `cargo fetch` first, or add --verify.';
  return sites.length > 0
    ? [`${counted(sites.length, 'site')} assumed, for want of a definition: ${shown}. ${cure}`]
    : [];
}

function leftovers({ findings }: Report): string[] {
  const line = (test: (finding: Finding) => boolean, text: string): string[] => {
    const count = findings.filter(test).length;
    return count > 0 ? [`${counted(count, 'site')} ${text}`] : [];
  };
  return [
    ...line(({ kind }) => kind === 'manual', 'to change by hand (manual), or to mark with `// rpit-migrate: ignore`.'),
    ...line(
      ({ kind, patched, failsCheck }) => kind === 'breaking' && !patched && failsCheck,
      'to patch with --allow-breaking, which could break callers in other crates.',
    ),
    ...line(
      ({ failsCheck }) => !failsCheck,
      'fine as written; --allow-breaking would tidy there too, at a risk to callers.',
    ),
    ...line(({ verified }) => verified === false, 'unchecked, as this build does not compile the code.'),
  ];
}

function nextStep({ files, findings, errors, awaitsBump }: Report, { mode }: Circumstances): string[] {
  if (mode !== 'write' && files.length > 0) return ['Next: run with --write to apply the patches.'];
  const isDone = errors.length === 0 && findings.every(({ patched, failsCheck }) => patched || !failsCheck);
  return isDone && awaitsBump && mode !== 'check'
    ? ['Next: run `cargo fix --edition`, set edition = "2024" in Cargo.toml, then run with --write again to tidy up.']
    : [];
}

/** What goes to standard error: errors, what is left to a person, the counts, and what to do next. */
export function renderSummary(
  report: Report,
  circumstances: Circumstances,
  { bold, red, yellow, cyan }: Palette,
): string {
  const unlisted = circumstances.hasListedFindings
    ? []
    : report.findings.filter(({ patched, failsCheck, verified }) => (!patched && failsCheck) || verified === false);
  const lines = [
    ...report.errors.map(({ path, message }) => `${bold(red('error'))}: ${printable(`${path}: ${message}`)}`),
    ...unlisted.map(
      (finding) =>
        `${bold(yellow(finding.patched ? 'unchecked' : finding.kind))}: ${printable(placeOf(finding))}: ${linesOn(finding).map(printable).join('\n  ')}`,
    ),
    ...report.notes.map((note) => `${bold(cyan('note'))}: ${printable(note)}`),
    ...headline(report, circumstances).map(bold),
    ...[...leftovers(report), ...assumptionLine(report, circumstances), ...nextStep(report, circumstances)].map(
      printable,
    ),
  ];
  return lines.map((line) => `${line}\n`).join('');
}
