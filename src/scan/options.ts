import type { CaptureRuleName } from '../rules/captures/rule.js';
import type { EditionRule } from '../rules/edition/rule.js';
import {
  CAPTURE_RULE_NAMES,
  checkedSkipName,
  EDITION_RULES,
  type Rule,
  type RuleName,
  ruleNamed,
} from '../rules/index.js';
import { UsageError } from '../support/errors.js';
import type { Edition } from '../workspace/manifest/edition.js';

/** The options that apply to any Rust source text, without reading files or running cargo. */
export interface SourceOptions {
  /** The edition that the code was written for. Overrides the manifests. Without a manifest, the default is 2021. */
  edition?: Edition | undefined;
  /** Run only these rules. By default, all capture rules run and no edition rule does. */
  rules?: readonly RuleName[] | undefined;
  /** Leave out these rules. Under `upgrade`, a migration lint of rustc can be named too. */
  skip?: readonly string[] | undefined;
  /** Also make the patches that could break callers in other crates. */
  allowBreaking?: boolean | undefined;
  /**
   * Also add the `use<..>` bounds that only an unusual caller needs, such as a downstream crate that passes the
   * function as a value.
   */
  exact?: boolean | undefined;
  /** Also patch code where the `impl_trait_overcaptures` lint is allowed. */
  ignoreAllow?: boolean | undefined;
  /** The oldest Rust that the code must build with, such as "1.82". Overrides manifests and toolchain files. */
  rustVersion?: string | undefined;
}

/** Options that choose among the files on disk. */
export interface PathOptions extends SourceOptions {
  /** Patterns in .gitignore syntax for paths to leave alone. */
  exclude?: readonly string[] | undefined;
  /** Skip a file that is ignored, vendored, generated or only data, even if the file is given as a path. */
  forceExclude?: boolean | undefined;
}

/** The rules that the options ask for. An unknown name is an error. */
function chosenRules({ rules = CAPTURE_RULE_NAMES, skip = [] }: SourceOptions): Rule[] {
  const skipped = skip.map(checkedSkipName);
  return rules.map(ruleNamed).filter((rule) => !skipped.includes(rule.name));
}

export function chosenCaptureRules(options: SourceOptions): CaptureRuleName[] {
  return chosenRules(options).flatMap((rule) => ('decide' in rule ? rule.name : []));
}

/**
 * The edition rules that the options select in a run without `--upgrade`. Throws if a selected rule needs `--upgrade`.
 */
export function chosenEditionRules(options: SourceOptions): EditionRule[] {
  const chosen = chosenRules(options);
  const rules = EDITION_RULES.filter((rule) => chosen.includes(rule));
  const upgradeOnly = rules.find(({ isUpgradeOnly }) => isUpgradeOnly);
  if (upgradeOnly)
    throw new UsageError(
      `the fix of ${upgradeOnly.name} compiles only on the new edition, so it runs only under --upgrade`,
    );
  return rules;
}
