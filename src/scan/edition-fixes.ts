// Runs the edition rules over a selection, and applies the user's opt-outs to what they find.
import type { EditionRuleInput, EditionRule, LocalFix } from '../rules/edition/rule.js';
import type { Fix } from '../rules/fix.js';
import { EDITION_RULES } from '../rules/index.js';
import { groupBy } from '../support/collections.js';
import { type FileError, guarded } from '../support/errors.js';
import type { Source } from '../syntax/source.js';
import type { Edition } from '../workspace/manifest/edition.js';
import { minorOf, versionsBefore } from '../workspace/manifest/rust-version.js';
import { doctestsOf, doctestsOfFile, filesAndDataOf } from './all-code.js';
import { isOptedOut } from './ignore-comments.js';
import { chosenEditionRules, type SourceOptions } from './options.js';
import type { ScannedSource } from './scanned-source.js';
import type { Selection } from './selection.js';
import { type Skip, skipAt, type SkipReason } from './skips.js';
import { unsafeCodePolicyAt } from './unsafe-code-policy.js';

/** What the edition rules found in a selection. */
export interface EditionFixes {
  /** Each fix has either edits or an obstacle. No two fixes overlap. */
  fixes: Fix[];
  /** The fixes that the user has opted out of, and the skipped files that would need a fix. */
  skips: Skip[];
  errors: FileError[];
}

/** The reasons for skipping a file which mean that no build compiles the file. */
const DATA_REASONS: readonly SkipReason[] = ['data-file', 'outside-targets'];

/** Whether the user's MSRV allows Rust `1.minor`. */
type RustVersionTest = (scanned: ScannedSource, minor: number) => boolean;

function toFix(name: string, source: Source, local: LocalFix): Fix {
  const fix = { ...local, name, source, edits: local.edits.map((edit) => ({ ...edit, source })) };
  if (local.edits.every((edit) => source.accepts(edit))) return fix;
  return { ...fix, edits: [], obstacle: 'this doctest is written in a string with escapes; change it by hand' };
}

function fixesIn(scanned: ScannedSource, rules: readonly EditionRule[], allowsRust: RustVersionTest): Fix[] {
  const { scope, host, edition } = scanned;
  return rules.flatMap((rule) => {
    if (edition > rule.edition || !rule.prefilter.test(scope.source.code)) return [];
    const code: EditionRuleInput = {
      scope,
      hostFile: host.source,
      edition,
      isOnNewEdition: edition === rule.edition,
      mayUseRust: (minor) => allowsRust(scanned, minor),
      unsafeCodePolicyAt: ({ index }) => unsafeCodePolicyAt(scanned, index),
    };
    // Code that is already on the rule's edition may well compile, so we change it only where it is certainly wrong.
    const found = [...rule.find(code)].filter(({ assumption }) => !code.isOnNewEdition || assumption === undefined);
    return found.map((local) => toFix(rule.name, scope.source, local));
  });
}

function whyOptedOut({ skippedRules }: ScannedSource, { source, span, name }: Fix): SkipReason | undefined {
  if (isOptedOut(source, span, name)) return 'ignore-comment';
  return skippedRules.includes(name) ? 'skip-setting' : undefined;
}

function findFixes(selection: Selection, rules: readonly EditionRule[], allowsRust: RustVersionTest): EditionFixes {
  const result: EditionFixes = { fixes: [], skips: [], errors: [] };
  if (rules.length === 0) return result;
  const skippedFiles = new Map<string, SkipReason>();
  const add = (scanned: ScannedSource): void => {
    const { path: file } = scanned.scope.source;
    const fileReason = selection.whySkipped(file) ?? selection.whySkipped(scanned.host.source.path);
    const found = fixesIn(scanned, rules, allowsRust);
    if (fileReason && found.length > 0) skippedFiles.set(file, fileReason);
    const byReason = groupBy(fileReason ? [] : found, (fix) => whyOptedOut(scanned, fix));
    for (const [reason, fixes] of byReason) {
      for (const fix of fixes) {
        if (reason) result.skips.push(skipAt(fix.source, fix.span, { reason, rule: fix.name, changesMeaning: true }));
        else result.fixes.push(selection.editable.has(file) ? fix : outsideTheRun(fix));
      }
    }
  };

  for (const scanned of [...filesAndDataOf(selection), ...doctestsOf(selection).filter((one) => !one.hasOwnEdition)]) {
    const report = (error: FileError): number => result.errors.push(error);
    guarded(scanned.scope.source.path, () => add(scanned), report);
  }
  for (const file of selection.skippedFiles) {
    const countFile = (): void => {
      const scanned = selection.skippedSourceOf(file);
      if (scanned) [scanned, ...doctestsOfFile(scanned).filter((one) => !one.hasOwnEdition)].forEach(add);
    };
    // Errors in a skipped file are ignored, as we would not edit the file anyway.
    guarded(file, countFile, () => undefined);
  }
  for (const [file, reason] of skippedFiles)
    result.skips.push({ reason, file, changesMeaning: !DATA_REASONS.includes(reason) });
  return result;
}

/** Makes a fix manual, because the fix is in an included Markdown file outside the paths that the user gave. */
function outsideTheRun(fix: Fix): Fix {
  return { ...fix, edits: [], obstacle: 'this file is outside the given paths; add its folder to them' };
}

/**
 * The fixes that move a selection to an edition, for `--upgrade`. Code that is already on that edition is fixed where
 * it is certainly wrong, and code on a later edition is left alone. `--skip` applies to these fixes, but `--rules` does
 * not.
 */
export function findEditionFixes(selection: Selection, { skip = [] }: SourceOptions, edition: Edition): EditionFixes {
  const rules = EDITION_RULES.filter((rule) => rule.edition === edition && !skip.includes(rule.name));
  // The upgrade raises the MSRV to 1.85, which has all the syntax that these rules write.
  return findFixes(selection, rules, () => true);
}

/**
 * The fixes of the edition rules that `--rules` names, for a run without `--upgrade`. The fixed code still compiles on
 * its current edition.
 */
export function findNamedEditionFixes(selection: Selection, options: SourceOptions): EditionFixes {
  const { rustVersion } = options;
  return findFixes(selection, chosenEditionRules(options), ({ host, otherScopes }, minor) =>
    rustVersion === undefined
      ? [host, ...otherScopes].every(({ crate: { pkg } }) => !pkg || versionsBefore(pkg, minor).length === 0)
      : (minorOf(rustVersion) ?? minor) >= minor,
  );
}
