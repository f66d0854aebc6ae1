import type { Report } from '../../findings/model.js';
import type { Outline } from '../outline.js';
import type { SummaryOptions } from './context.js';
import { plainSummary } from './plain.js';
import { upgradeSummary } from './upgrade.js';

/** What a run tells the user at its end: errors, what was done, what is left to them, and what to do next. */
export function summaryOf(report: Report, options: SummaryOptions): Outline {
  return report.upgrade ? upgradeSummary(report, report.upgrade, options) : plainSummary(report, options);
}
