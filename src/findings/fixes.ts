// Turns the fixes of edition rules and of rustc into findings and notes.
import { describeVersion } from '../plan/rust-version.js';
import { applyEdits } from '../rewrite/edits.js';
import type { Fix } from '../rules/fix.js';
import { EDITION_RULES } from '../rules/index.js';
import { scannedSourceFor } from '../scan/all-code.js';
import type { Selection } from '../scan/selection.js';
import { groupBy, unique } from '../support/collections.js';
import { someOf } from '../support/counting.js';
import { minorOf, versionsBefore } from '../workspace/manifest/rust-version.js';
import type { LocatedFinding } from './findings.js';
import type { Locator } from './locator.js';

const MAX_REPLACEMENT_LENGTH = 120;

export function isApplied({ edits, obstacle }: Fix): boolean {
  return edits.length > 0 && obstacle === undefined;
}

/** The fixed code on one line, or null if that would be too long to help. */
function replacementOf({ source, span, edits }: Fix): string | null {
  if (edits.some((edit) => edit.source !== source)) return null;
  const start = Math.min(span.start, ...edits.map((edit) => edit.start));
  const end = Math.max(span.end, ...edits.map((edit) => edit.end));
  const text = applyEdits(source.code, edits, { start, end }).replace(/\s+/g, ' ').trim();
  return text === '' || text.length > MAX_REPLACEMENT_LENGTH || text.includes('//') ? null : text;
}

/**
 * The finding for a fix. `verified` says whether a build compiled the fixed code, and is null if the compiler was not
 * run.
 */
export function findingOfFix(fix: Fix, locator: Locator, verified: boolean | null = null): LocatedFinding {
  const { name, source, span, message, obstacle, assumption, edits } = fix;
  const patched = isApplied(fix);
  return {
    source,
    span,
    finding: {
      rule: name,
      rules: [name],
      kind: patched ? 'safe' : 'manual',
      ...locator.location(source, span),
      message,
      reason: obstacle ?? null,
      replacement: patched ? replacementOf(fix) : null,
      assumptions: assumption === undefined || (patched && verified) ? [] : [assumption],
      patched,
      failsCheck: true,
      verified: patched ? verified : null,
      edits: patched ? edits.map((edit) => locator.edit(edit.source, edit)) : [],
    },
  };
}

function rustVersionNotes(fixes: readonly Fix[], selection: Selection, rustVersion: string | undefined): string[] {
  return EDITION_RULES.flatMap(({ name, minRust = 0 }) => {
    const sources = unique(fixes.flatMap((fix) => (fix.name === name ? fix.source : [])));
    const packages = unique(sources.flatMap((source) => scannedSourceFor(selection, source)?.host.crate.pkg ?? []));
    const older =
      rustVersion === undefined
        ? packages.flatMap((pkg) => versionsBefore(pkg, minRust).map((version) => describeVersion(pkg, version)))
        : sources.length > 0 && (minorOf(rustVersion) ?? minRust) < minRust
          ? [`--rust-version is ${rustVersion}`]
          : [];
    return older.length === 0
      ? []
      : `the fix of \`${name}\` needs Rust 1.${minRust}, so the patch raises the MSRV; ${someOf(unique(older).sort())}`;
  });
}

/** The notes on the fixes of a run without `--upgrade`: the MSRV that the fixes need, and the places to review. */
export function notesOnFixes(
  fixes: readonly Fix[],
  selection: Selection,
  rustVersion: string | undefined,
  locator: Locator,
): string[] {
  const applied = fixes.filter(isApplied);
  const reviews = [...groupBy(applied, ({ review }) => review?.message)].flatMap(([message, own]) => {
    const places = unique(own.map(({ source, span }) => locator.show(source, span.start)));
    return message === undefined ? [] : `review ${someOf(places)}: ${message}`;
  });
  return [...rustVersionNotes(applied, selection, rustVersion), ...reviews];
}
