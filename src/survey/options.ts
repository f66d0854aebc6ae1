import type { RuleName } from '../rules/rule.js';
import type { Edition } from '../workspace/edition.js';

/** Options that need no disk and no toolchain. */
export interface SourceOptions {
  /** The edition that the code was written for. Overrides manifests; 2021 where there is none. */
  edition?: Edition | undefined;
  /** Run only these rules. */
  rules?: readonly RuleName[] | undefined;
  skip?: readonly RuleName[] | undefined;
  /** Also make the patches that could break callers in other crates. */
  allowBreaking?: boolean | undefined;
}
