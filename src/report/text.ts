import type { Excerpt, Finding, Report } from '../findings/model.js';
import { Gutter } from './snippet.js';
import { type Palette, printable } from './terminal.js';
import { placeText, remarksOn } from './wording.js';

function renderFinding(finding: Finding, excerpt: Excerpt | undefined, palette: Palette): string {
  const { bold, yellow, green } = palette;
  const accent = finding.failsCheck ? yellow : green;
  const gutter = new Gutter(finding.start.line, palette);
  return [
    bold(accent(`${finding.failsCheck ? 'warning' : 'note'}[${finding.rules.join(', ')}]`)) +
      bold(`: ${printable(finding.message)}`),
    gutter.pointer('-->', placeText(finding)),
    ...(excerpt ? gutter.code(finding.start.line, excerpt, accent) : []),
    ...remarksOn(finding).map(({ label, text }) => gutter.footnote(`${bold(label)}: ${printable(text)}`)),
    '\n',
  ].join('\n');
}

/** Findings as rustc would show them. */
export function renderText({ findings, excerpts }: Report, palette: Palette): string {
  return findings.map((finding) => renderFinding(finding, excerpts.get(finding), palette)).join('');
}
