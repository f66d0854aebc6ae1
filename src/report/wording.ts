import type { Finding } from '../findings/model.js';

export interface Remark {
  label: 'help' | 'note';
  text: string;
}

/** What a report says under a finding's message. */
export function remarksOn({ kind, patched, reason, replacement, assumptions, verified }: Finding): Remark[] {
  const help = kind === 'manual' ? 'if that is right here, write' : patched ? 'write' : '--allow-breaking would write';
  const remarks: (Remark | false)[] = [
    reason !== null && { label: 'note', text: `${kind}: ${reason}` },
    replacement !== null && { label: 'help', text: `${help} \`${replacement}\`` },
    assumptions.length > 0 && { label: 'note', text: `assumed: ${assumptions.join('; ')}` },
    verified === false && { label: 'note', text: 'unchecked: this build does not compile the function' },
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
