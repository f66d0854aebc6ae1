// This folder turns a `Report` into what users see.
//
// Standard output gets one format: `diff`, `text`, `json`, `sarif`, `github` or `markdown`, each in a file of that name.
// Standard error gets the summary. `summary/` decides what a summary says and gives it as an `Outline`, which
// `outline-text.ts` lays out for a terminal, and `markdown.ts` for a pull request.
import type { Problem } from '../findings/model.js';

/** In every text of an outline, backticks enclose code. Nothing is escaped yet. */
export interface SummaryEntry {
  text: string;
  /** Each is `path` or `path:line`. */
  places?: string[];
  children?: SummaryEntry[];
}

export interface Section {
  title: string;
  entries: SummaryEntry[];
}

/** A finding that a person has to act on. */
export interface OpenFinding {
  place: string;
  /** Its message, then its notes and help. */
  lines: string[];
}

/** A summary, in the order in which a terminal shows it. */
export interface Outline {
  errors: Problem[];
  openFindings: OpenFinding[];
  notes: string[];
  headline: string | undefined;
  /** Sentences that follow the headline. */
  remarks: string[];
  sections: Section[];
  nextSteps: string[];
}
