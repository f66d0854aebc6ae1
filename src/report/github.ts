import type { Finding, Plan, Problem } from '../findings/model.js';
import type { ToRepositoryPath } from '../findings/repository-paths.js';
import type { Upgrade } from '../findings/upgrade.js';
import { printable } from './terminal.js';
import { linesOn, unreviewedWarnings } from './wording.js';

/** The runner decodes `%25`, `%0D` and `%0A` in a message, and also `%3A` and `%2C` in a property. */
function command(level: string, properties: Record<string, string | number>, lines: readonly string[]): string {
  const property = (value: string): string => printable(value.replace(/[%\r\n:,]/g, encodeURIComponent));
  const list = Object.entries(properties).map(([key, value]) => `${key}=${property(String(value))}`);
  return `::${level} ${list.join(',')}::${lines.map((line) => printable(line).replaceAll('%', '%25')).join('%0A')}\n`;
}

function annotation(finding: Finding, fromRoot: ToRepositoryPath): string {
  const { path, start, end, rules, failsCheck } = finding;
  // GitHub takes columns only within one line, and its end column is inclusive.
  const columns: Record<string, number> =
    start.line === end.line ? { col: start.column, endColumn: end.column - 1 } : {};
  const properties = {
    file: fromRoot(path),
    line: start.line,
    endLine: end.line,
    ...columns,
    title: `rpit-migrate (${rules.join(', ')})`,
  };
  return command(failsCheck ? 'error' : 'notice', properties, linesOn(finding));
}

function problem({ path, start, message, details = [] }: Problem, fromRoot: ToRepositoryPath): string {
  const place = start && { line: start.line, col: start.column };
  return command(
    'error',
    { file: fromRoot(path), ...place, title: 'rpit-migrate' },
    [message, ...details].flatMap((text) => text.split('\n')),
  );
}

/** A package that can move fails the check, even if none of its code has to change. */
function upgradeAnnotations(upgrade: Upgrade, fromRoot: ToRepositoryPath): string[] {
  return [
    ...upgrade.moved.map(({ name, from }) =>
      command('error', { title: 'rpit-migrate' }, [`${name} is on edition ${from}, and can move to 2024`]),
    ),
    ...[...upgrade.review, ...unreviewedWarnings(upgrade)].map((item) =>
      command(
        'warning',
        {
          file: fromRoot(item.path),
          ...(item.start && { line: item.start.line }),
          title: `rpit-migrate (${'lint' in item ? item.lint : item.kind})`,
        },
        [item.message],
      ),
    ),
  ];
}

export function renderGithub({ findings, errors, upgrade }: Plan, fromRoot: ToRepositoryPath = String): string {
  return [
    ...findings.map((finding) => annotation(finding, fromRoot)),
    ...(upgrade ? upgradeAnnotations(upgrade, fromRoot) : []),
    ...errors.map((error) => problem(error, fromRoot)),
  ].join('');
}
