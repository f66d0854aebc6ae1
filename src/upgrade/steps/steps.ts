// The steps that take one workspace to edition 2024, in order.
//
// They run once optimistically: every fix, pin and cleanup is made at once, and only the result is built. If that build
// has anything new to say, they run again, and this time each step verifies its own edits and withdraws the bad ones.
import { editionsAfter } from '../builds/build-draft.js';
import type { Step, StepContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import { OptimisticRunFailed } from '../results/refusal.js';
import { cleanUpCaptures, pinCaptures } from './captures.js';
import { fixDeniedLints, fixErrors } from './fix-errors.js';
import { fixSources } from './fix-sources.js';
import { keepResolver } from './keep-resolver.js';
import { keepToolsWorking } from './keep-tools-working.js';
import { lastCheck } from './last-check.js';
import { raiseEdition } from './raise-edition.js';
import { reviewBehaviour } from './review-behaviour.js';

function stepsFor(context: StepContext): Step[] {
  const moves = editionsAfter(context.start.edition, context).flatMap((edition) => [
    ...(context.options.noCargoFix ? [] : [fixSources(edition)]),
    ...(edition === 2024 ? [pinCaptures] : []),
    raiseEdition(edition),
    fixErrors,
  ]);
  return [
    ...(moves.length > 0 ? [reviewBehaviour, keepResolver] : []),
    ...moves,
    cleanUpCaptures,
    fixDeniedLints,
    keepToolsWorking,
    lastCheck,
  ];
}

async function runOnce(context: StepContext): Promise<UpgradeProgress> {
  let progress = context.start;
  for (const step of stepsFor(context)) progress = await step(progress, context);
  return progress;
}

/** Throws a `Refusal` if a build that worked would not. */
export async function runSteps(context: Omit<StepContext, 'isOptimistic'>): Promise<UpgradeProgress> {
  // A package that is on 2024 already is repaired, and only the builds that fail show where.
  const isOptimistic = context.moving.size > 0;
  try {
    return await runOnce({ ...context, isOptimistic });
  } catch (error) {
    if (!(error instanceof OptimisticRunFailed)) throw error;
    return runOnce({ ...context, isOptimistic: false });
  }
}
