import { eastAsianWidth } from 'get-east-asian-width';
import type { Excerpt, Finding, Report } from '../findings/model.js';
import { type Palette, printable } from './terminal.js';
import { placeText, remarksOn } from './wording.js';

function displayed(code: string): string {
  return printable(code.replaceAll('\t', '    '));
}

/** In terminal cells. */
function widthOf(text: string): number {
  let width = 0;
  for (const character of text.replace(/\p{M}/gu, '')) width += eastAsianWidth(character.codePointAt(0) ?? 0);
  return width;
}

function renderFinding(finding: Finding, excerpt: Excerpt | undefined, { bold, blue, yellow, green }: Palette): string {
  const [before = '', site = '', after = ''] = excerpt
    ? [excerpt.before, excerpt.site, excerpt.after].map(displayed)
    : [];
  const accent = finding.failsCheck ? yellow : green;
  const number = String(finding.start.line);
  const margin = ' '.repeat(number.length);
  const gutter = (text: string): string => bold(blue(text));
  return [
    bold(accent(`${finding.failsCheck ? 'warning' : 'note'}[${finding.rules.join(', ')}]`)) +
      bold(`: ${printable(finding.message)}`),
    `${margin}${gutter('-->')} ${printable(placeText(finding))}`,
    gutter(`${margin} |`),
    `${gutter(`${number} |`)} ${before}${site}${after}`,
    `${gutter(`${margin} |`)} ${' '.repeat(widthOf(before))}${bold(accent('^'.repeat(Math.max(1, widthOf(site)))))}`,
    ...remarksOn(finding).map(({ label, text }) => `${gutter(`${margin} =`)} ${bold(label)}: ${printable(text)}`),
    '\n',
  ].join('\n');
}

/** Findings as rustc would show them. */
export function renderText({ findings, excerpts }: Report, palette: Palette): string {
  return findings.map((finding) => renderFinding(finding, excerpts.get(finding), palette)).join('');
}
