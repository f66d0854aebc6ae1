import type { Rule } from '../rules/captures/rule.js';

/** A rule's doc as Markdown, for `--explain` and for the rules page. */
export function renderRule({ name, summary, doc, example }: Rule): string {
  const code = (text: string): string => `\`\`\`rust\n${text}\n\`\`\``;
  return `${[`## ${name}`, `${summary}.`, ...doc, `Before, on edition ${example.edition}:`, code(example.before), 'After:', code(example.after)].join('\n\n')}\n`;
}
