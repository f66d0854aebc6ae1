import type { RuleDoc } from '../rules/rule-doc.js';

function rustBlock(code: string): string {
  return `\`\`\`rust\n${code}\n\`\`\``;
}

/** A rule's page as Markdown, for `--explain` and for docs/rules.md. */
export function renderRule({ name, summary, doc, example }: RuleDoc): string {
  const blocks = [
    `## ${name}`,
    `${summary}.`,
    '### What it does',
    ...doc.what,
    '### Why',
    ...doc.why,
    '### Example',
    `Before, on edition ${example.edition}:`,
    rustBlock(example.before),
    'After:',
    rustBlock(example.after),
    '### Fix safety',
    ...doc.fixSafety,
    '### References',
    doc.references.map(({ title, url }) => `- [${title}](${url})`).join('\n'),
  ];
  return `${blocks.join('\n\n')}\n`;
}
