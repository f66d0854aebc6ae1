// Lists the changes of behaviour that no later step will fix, while the code is still as the user wrote it.
import type { Fix } from '../../rules/fix.js';
import { type Edition, EDITIONS } from '../../workspace/manifest/edition.js';
import { behaviourNotes } from '../behaviour/behaviour.js';
import { compiledCodeTester } from '../builds/coverage.js';
import type { Step } from '../context.js';
import { reviewItemOf } from '../fixes/apply-fixes.js';
import { placeOf, touches } from '../fixes/conflicts.js';
import { lintWarnings, unfixedWarnings } from '../fixes/lint-fixes.js';
import { withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { behaviourFixes } from './fix-sources.js';

export const reviewBehaviour: Step = (progress, context) =>
  context.reader.read(progress.draft, 'fixes', ({ selection }) => {
    const locator = new DraftLocator(context.locator, progress.draft);
    const editionOf = (file: string): Edition => selection.scannedSourceOf(file)?.edition ?? 2024;
    const notes = behaviourNotes(selection, editionOf, compiledCodeTester(progress, context));
    const reviewed = withResults(progress, { review: notes.map((note) => reviewItemOf(note, locator)) });
    if (!context.options.noCargoFix) return reviewed;

    const warnings = EDITIONS.flatMap((edition) => lintWarnings(progress.build, edition, selection));
    const unmade = behaviourFixes(warnings, selection, progress, context);
    // A fix for one of rustc's warnings is listed as that warning.
    const hasWarning = (fix: Fix): boolean =>
      warnings.some(({ code, spans }) => code === fix.name && spans.some((span) => touches(placeOf(fix), span)));
    const skipped = unmade.fixes
      .filter((fix) => !hasWarning(fix))
      .map(({ source, span, message }) => ({
        kind: 'behaviour' as const,
        source,
        span,
        message: `--no-cargo-fix leaves this as it is, although ${message.replace(/^On /, 'on ').replace(/\.$/, '')}.`,
      }));
    const left = unfixedWarnings(warnings, [], selection, context.options, locator);
    const review = [...left.review, ...[...unmade.notes, ...skipped].map((note) => reviewItemOf(note, locator))];
    return withResults(reviewed, { warnings: left.warnings, review });
  });
