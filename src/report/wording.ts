import type { Finding } from '../findings/model.js';
import type { MigrationWarning, Upgrade } from '../findings/upgrade.js';

export interface Remark {
  label: 'help' | 'note';
  text: string;
}

const BEFORE_REASON = {
  safe: '',
  breaking: 'the patch could break callers: ',
  manual: 'this needs a change by hand: ',
};

/** What a report says under a finding's message. */
export function remarksOn({ kind, patched, reason, replacement, assumptions, verified }: Finding): Remark[] {
  const help = kind === 'manual' ? 'if that is right here, write' : patched ? 'write' : '--allow-breaking would write';
  const remarks: (Remark | false)[] = [
    reason !== null && { label: 'note', text: BEFORE_REASON[kind] + reason },
    replacement !== null && { label: 'help', text: `${help} \`${replacement}\`` },
    assumptions.length > 0 && { label: 'note', text: `assumed: ${assumptions.join('; ')}` },
    verified === false && { label: 'note', text: 'unchecked: the compiler has not seen this code' },
  ];
  return remarks.filter((remark) => remark !== false);
}

/** A finding's message and remarks as plain lines. */
export function linesOn(finding: Finding): string[] {
  return [finding.message, ...remarksOn(finding).map(({ label, text }) => `${label}: ${text}`)];
}

export function placeText({ path, start }: Pick<Finding, 'path' | 'start'>): string {
  return `${path}:${start.line}:${start.column}`;
}

/** The warnings that matter, less those whose place is among the ones to review anyway. */
export function unreviewedWarnings({ review, warnings }: Upgrade): MigrationWarning[] {
  const reviewed = new Set(review.map(({ path, start }) => `${path}:${start?.offset}`));
  return warnings.filter(({ matters, path, start }) => matters && !reviewed.has(`${path}:${start.offset}`));
}
