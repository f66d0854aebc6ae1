import type { ManualWideningFinding } from '../since/manual-widening.js';
import type { LocatedFinding } from './findings.js';
import type { Locator } from './locator.js';
import type { Finding } from './model.js';

/**
 * The manual finding for an `impl Trait` that captures more than it did at the `--since` revision, and that we cannot
 * patch.
 */
export function findingOfWidening(
  { source, span, message, reason }: ManualWideningFinding,
  locator: Locator,
): LocatedFinding {
  const finding: Finding = {
    rule: 'widened-capture',
    rules: ['widened-capture'],
    kind: 'manual',
    ...locator.location(source, span),
    message,
    reason,
    replacement: null,
    assumptions: [],
    patched: false,
    failsCheck: true,
    verified: null,
    edits: [],
  };
  return { finding, source, span };
}
