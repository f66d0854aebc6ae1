// The parts of an upgrade's summary that a reviewer has to work through.
import type { Position, Report } from '../../findings/model.js';
import type { LeftOutCode, Upgrade } from '../../findings/upgrade.js';
import { REVIEW_KINDS, type ReviewKind } from '../../rules/fix.js';
import { groupBy, unique } from '../../support/collections.js';
import { counted } from '../../support/counting.js';
import type { SummaryEntry } from '../outline.js';
import { unreviewedWarnings } from '../wording.js';
import { describeChange } from './changes.js';
import type { LineFinder } from './context.js';
import { placesThat } from './leftovers.js';

interface PlacedMessage {
  path: string;
  start: Position | null;
  message: string;
}

const TITLES: Record<ReviewKind, string> = {
  'dangling-pointer': 'Pointers that may now dangle',
  'drop-order': 'Values that are now dropped earlier',
  behaviour: 'Other possible changes of behaviour',
  'new-unsafe': 'New `unsafe` code, which the compiler cannot check',
  generator: 'Tools that read the source code',
};

const MAX_PLACES = 200;
const MAX_COMMANDS = 12;
const MAX_CONDITIONS_PER_COMMAND = 3;
const MAX_CONDITION_LENGTH = 100;
const SEE_JSON = '--format json has them all';

function placesOf(all: readonly Omit<PlacedMessage, 'message'>[], lineOf: LineFinder): string[] {
  return unique(all.map(({ path, start }) => (start ? `${path}:${lineOf(path, start)}` : path)));
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function asSentence(message: string): string {
  return /[.?!]$/.test(message) ? message : `${message}.`;
}

/** A heading, and under it each message with its places. */
function group(title: string, items: readonly PlacedMessage[], lineOf: LineFinder): SummaryEntry[] {
  const children = [...groupBy(items.slice(0, MAX_PLACES), ({ message }) => message)].map(([message, own]) => ({
    text: asSentence(message),
    places: placesOf(own, lineOf),
  }));
  const rest = items.length > MAX_PLACES ? [{ text: `There are ${items.length - MAX_PLACES} more; ${SEE_JSON}.` }] : [];
  return items.length > 0 ? [{ text: `${title} (${items.length}):`, children: [...children, ...rest] }] : [];
}

/** Return types that needed `use<..>` and did not get it. */
function widenedCaptures({ findings }: Report): PlacedMessage[] {
  const message =
    'This `impl Trait` was not patched, and may now capture more lifetimes. That can break callers in other crates.';
  return findings
    .filter(({ patched, failsCheck, rules }) => !patched && failsCheck && rules.includes('overcapture'))
    .map(({ path, start }) => ({ path, start, message }));
}

export function placesToReview(report: Report, upgrade: Upgrade, lineOf: LineFinder): SummaryEntry[] {
  const otherWarnings = unreviewedWarnings(upgrade).map((warning) => ({
    ...warning,
    message: `${warning.message} (\`${warning.lint}\`)`,
  }));
  return [
    ...REVIEW_KINDS.flatMap((kind) =>
      group(
        TITLES[kind],
        upgrade.review.filter((item) => item.kind === kind),
        lineOf,
      ),
    ),
    ...group('Return types that may borrow more', widenedCaptures(report), lineOf),
    ...group('Warnings that the patch does not fix', otherWarnings, lineOf),
  ];
}

export function harmlessWarnings({ warnings }: Upgrade): string[] {
  return [
    ...groupBy(
      warnings.filter(({ matters }) => !matters),
      ({ lint }) => lint,
    ),
  ].map(
    ([lint, { length }]) =>
      `rustc's lint \`${lint}\` points at ${counted(length, 'place')} where the program cannot tell the difference, or where the lint is allowed. ${length === 1 ? 'It is' : 'They are'} left as written; ${length === 1 ? '--format json has the place' : SEE_JSON}.`,
  );
}

/** Cuts a long `cfg` condition after a comma. The reader finds the rest at its place. */
function shortened(condition: string): string {
  const cut = condition.lastIndexOf(', ', MAX_CONDITION_LENGTH);
  if (condition.length <= MAX_CONDITION_LENGTH || cut < 0) return condition;
  const kept = condition.slice(0, cut);
  return `${kept}, ..${')'.repeat(Math.max(0, kept.split('(').length - kept.split(')').length))}`;
}

function howToCheck(command: string | null, { builds }: Upgrade): string {
  if (command === null) return 'Check this code on a platform that has it:';
  const hasFailed = builds.some((build) => build.command === command && build.status === 'failed-before');
  return `Check this code with \`${command}\`${hasFailed ? ', once that build works' : ''}:`;
}

function entryForCommand(text: string, own: readonly LeftOutCode[], lineOf: LineFinder): SummaryEntry {
  const conditions = [...groupBy(own, ({ condition }) => condition)].sort(([, a], [, b]) => b.length - a.length);
  const children = conditions.slice(0, MAX_CONDITIONS_PER_COMMAND).map(([condition, same]): SummaryEntry => {
    const places = placesOf(same, lineOf);
    const more = places.length > 1 ? `, and ${counted(places.length - 1, 'more place')}` : '';
    const where = condition === 'true' ? 'in a crate that was not built' : `under \`cfg(${shortened(condition)})\``;
    return { text: where + more, places: places.slice(0, 1) };
  });
  const hidden = conditions.slice(MAX_CONDITIONS_PER_COMMAND).flatMap(([, same]) => same).length;
  return {
    text,
    children: [
      ...children,
      ...(hidden > 0 ? [{ text: `and ${counted(hidden, 'more place')} under other conditions` }] : []),
    ],
  };
}

/** By the command that would check it, the one that checks the most first. Code without a command comes last. */
export function uncompiledCode({ findings }: Report, upgrade: Upgrade, lineOf: LineFinder): SummaryEntry[] {
  const byCommand = [...groupBy(upgrade.leftOut, ({ command }) => command)].sort(
    ([one, a], [other, b]) => Number(one === null) - Number(other === null) || b.length - a.length,
  );
  const hidden = byCommand.slice(MAX_COMMANDS).flatMap(([, own]) => own).length;
  const unchecked = findings.filter(({ patched, verified }) => patched && verified === false);
  return [
    ...byCommand
      .slice(0, MAX_COMMANDS)
      .map(([command, own]) => entryForCommand(howToCheck(command, upgrade), own, lineOf)),
    ...(hidden > 0 ? [{ text: `${placesThat(hidden, 'needs', 'need')} yet other builds; ${SEE_JSON}.` }] : []),
    ...group(
      'Changes that the compiler has not checked',
      unchecked.map((one) => ({ ...one, message: capitalised(describeChange(one.rule)) })),
      lineOf,
    ),
  ];
}
