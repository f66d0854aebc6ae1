import type { SourceSnapshot } from '../rewrite/snapshot.js';
import type { FindingKind } from '../plan/function-patch.js';
import type { RuleName } from '../rules/index.js';
import type { SkipReason } from '../scan/skips.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Location, Position, TextEdit } from './location.js';
import type { Upgrade } from './upgrade.js';

export type { Location, Position, TextEdit };

/** A rule or, under `--upgrade`, a lint of rustc such as `if_let_rescope`. */
export type FindingName = RuleName | (string & {});

/** What the rules found at one `impl Trait`, or a change that a new edition needs. */
export interface Finding extends Location {
  /** The first of `rules`. */
  rule: FindingName;
  rules: FindingName[];
  kind: FindingKind;
  message: string;
  /** Why a finding is breaking or manual, and what to do about it. */
  reason: string | null;
  /** The type as it should be written, where that is known. */
  replacement: string | null;
  /** What was taken to be true without proof. */
  assumptions: string[];
  /** Whether the plan's files hold its patch. */
  patched: boolean;
  failsCheck: boolean;
  /** Whether the compiler has checked the patch; null if it was not asked, or if nothing is patched. */
  verified: boolean | null;
  /** The edits that patch this finding alone. */
  edits: TextEdit[];
}

/** A return type that was left unchanged because of an assumption. */
export interface AssumedSite extends Location {
  assumptions: string[];
}

/** A place or a whole file that was skipped. It does not fail the check. */
export interface Skipped {
  path: string;
  /** Null for a whole file. */
  start: Position | null;
  end: Position | null;
  reason: SkipReason;
  message: string;
  cure: string;
  /** Edition 2024 would change the meaning of this code, or may change that of some code in the file. */
  changesMeaning: boolean;
}

export interface FileChange {
  path: string;
  absolutePath: string;
  /** The patch creates this file. `before` is then empty. */
  isNew?: true;
  before: string;
  after: string;
  /** A unified diff from `before` to `after`. It applies from the common parent of the working directory and all files. */
  diff: string;
  /** Sorted, and not overlapping. */
  edits: TextEdit[];
  /** Files of one group share a patch, and must be written together or not at all. */
  group: number;
}

/** A file that could not be read, understood or written. */
export interface Problem {
  path: string;
  /** Where in the file, for an error of the compiler. */
  start?: Position;
  message: string;
  /** For an error of the compiler: the lines that it points at, as they stand in the user's files. */
  snippets?: Snippet[];
  /** For an error of the compiler: its notes and help. For a build script: what it printed. */
  details?: string[];
}

/** A line of code that an error points at. */
export interface Snippet extends Location {
  excerpt: Excerpt;
  label: string;
}

export interface Plan {
  findings: Finding[];
  assumed: AssumedSite[];
  skipped: Skipped[];
  files: FileChange[];
  errors: Problem[];
  notes: string[];
  /** Present under `upgrade`. */
  upgrade?: Upgrade;
  /** The sources that an upgrade checked. If one has changed since, the plan is stale and nothing is written. */
  snapshot?: SourceSnapshot;
  fileCount: number;
  siteCount: number;
}

/** The source line of a finding, cut short if it is long, split where the finding starts and ends. */
export interface Excerpt {
  before: string;
  site: string;
  after: string;
}

/** A plan with what only the reports need. */
export interface Report extends Plan {
  excerpts: ReadonlyMap<Finding, Excerpt>;
  /** Where the diffs apply, from the working directory: `.`, or a directory above it. */
  diffBase: string;
  /** Fetching the dependencies may settle an assumption. */
  lacksDependency: boolean;
  /** The oldest edition in the manifests; undefined if there are none. */
  oldestEdition: Edition | undefined;
}
