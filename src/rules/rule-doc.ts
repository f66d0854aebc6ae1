import type { Edition } from '../workspace/manifest/edition.js';

/** A rule's page, for `--explain`, SARIF and docs/rules.md. All text is Markdown. */
export interface RuleDoc {
  name: string;
  /** One line, without a full stop. */
  summary: string;
  doc: {
    /** Each section is a list of paragraphs. */
    what: string[];
    why: string[];
    fixSafety: string[];
    references: DocLink[];
  };
  example: { edition: Edition; before: string; after: string };
}

export interface DocLink {
  title: string;
  url: string;
}

/** A page of the edition guide, such as `rust-2024/gen-keyword`. */
export function editionGuide(title: string, page: string): DocLink {
  return { title: `Edition guide: ${title}`, url: `https://doc.rust-lang.org/edition-guide/${page}.html` };
}

/** An RFC, by the name of its file, such as `3617-precise-capturing`. */
export function rfc(title: string, file: string): DocLink {
  return { title: `RFC ${parseInt(file, 10)}: ${title}`, url: `https://rust-lang.github.io/rfcs/${file}.html` };
}

/** The references that all capture rules share. */
export const CAPTURE_REFERENCES: DocLink[] = [
  editionGuide('RPIT lifetime capture rules', 'rust-2024/rpit-lifetime-capture'),
  rfc('Lifetime capture rules 2024', '3498-lifetime-capture-rules-2024'),
  rfc('Precise capturing', '3617-precise-capturing'),
];
