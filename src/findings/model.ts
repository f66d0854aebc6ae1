import type { SourceSnapshot } from '../rewrite/snapshot.js';
import type { FindingKind } from '../plan/function-patch.js';
import type { RuleName } from '../rules/index.js';
import type { SkipReason } from '../scan/skips.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Location, Position, TextEdit } from './location.js';
import type { Upgrade } from './upgrade.js';

export type { Location, Position, TextEdit };

/** The name of one of our rules or, under `--upgrade`, of a rustc lint such as `if_let_rescope`. */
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
  /** What we assumed, but could not prove, to arrive at this finding. */
  assumptions: string[];
  /** Whether the finding's fix is included in `Plan.files`. */
  patched: boolean;
  failsCheck: boolean;
  /** Whether the compiler has checked the patch; null if it was not asked, or if nothing is patched. */
  verified: boolean | null;
  /** The edits that fix just this finding. */
  edits: TextEdit[];
}

/** A return type that was left unchanged because of an assumption. */
export interface AssumedSite extends Location {
  assumptions: string[];
}

/** A piece of code or a whole file that was skipped. A skip does not fail `--check`. */
export interface Skipped {
  path: string;
  /** Null for a whole file. */
  start: Position | null;
  end: Position | null;
  reason: SkipReason;
  message: string;
  cure: string;
  /** Edition 2024 would change the meaning of the skipped code. For a whole file, it may do so. */
  changesMeaning: boolean;
}

/** Everything that a plan changes in one file. */
export interface FileChange {
  path: string;
  absolutePath: string;
  /** The patch creates this file. `before` is then empty. */
  isNew?: true;
  before: string;
  after: string;
  /** A unified diff from `before` to `after`. It applies from the common parent of the working directory and all files. */
  diff: string;
  /** The edits from `before` to `after`. They are sorted and do not overlap. */
  edits: TextEdit[];
  /** Files with the same group number depend on each other's edits, and must be written together or not at all. */
  group: number;
}

/** A file that could not be read, understood or written. */
export interface Problem {
  path: string;
  /** For a compiler error: its position in the file. */
  start?: Position;
  message: string;
  /** For a compiler error: the lines that it points at, as they are in the user's files. */
  snippets?: Snippet[];
  /** For a compiler error: its notes and help. For a failed build script: the script's output. */
  details?: string[];
}

/** A line of code that an error points at. */
export interface Snippet extends Location {
  excerpt: Excerpt;
  label: string;
}

/** The result of a run: what was found, what was skipped, and the file changes that are ready to be written. */
export interface Plan {
  findings: Finding[];
  assumed: AssumedSite[];
  skipped: Skipped[];
  files: FileChange[];
  errors: Problem[];
  notes: string[];
  /** Present under `upgrade`. */
  upgrade?: Upgrade;
  /**
   * The state of the sources that an upgrade checked. If any source has changed since, the plan is stale and nothing is
   * written.
   */
  snapshot?: SourceSnapshot;
  fileCount: number;
  siteCount: number;
}

/** The source line of a finding, split into the text before, at and after the finding. A long line is shortened. */
export interface Excerpt {
  before: string;
  site: string;
  after: string;
}

/** A `Plan`, plus the data that only our own output formats need. */
export interface Report extends Plan {
  excerpts: ReadonlyMap<Finding, Excerpt>;
  /** The directory in which the diffs apply, relative to the working directory: `.`, or an ancestor. */
  diffBase: string;
  /** The source of some dependency was not on disk, so fetching the dependencies may remove an assumption. */
  lacksDependency: boolean;
  /** The oldest edition in the manifests; undefined if there are none. */
  oldestEdition: Edition | undefined;
}
