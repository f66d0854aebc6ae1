// Edition rules fix what can be decided from the text alone. They need no compiler, so they also reach code that no
// build on this machine compiles: every `cfg`, the bodies of macros, `quote!` templates and doctests. Each rule is one
// file in this folder. `shared/` has their helpers, which follow a token through macro expansion, and add `unsafe`
// where a lint denies it.
import type { Scope } from '../../resolve/scope.js';
import type { Token } from '../../syntax/lex/token.js';
import type { Source } from '../../syntax/source.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import type { Edit } from '../../syntax/edit.js';
import type { Fix } from '../fix.js';
import type { RuleDoc } from '../rule-doc.js';

export type EditionRuleName =
  | 'unsafe-extern'
  | 'unsafe-attribute'
  | 'gen-keyword'
  | 'newly-unsafe-call'
  | 'reserved-guard'
  | 'missing-fragment-specifier'
  | 'doctest-include-path'
  | 'reserved-prefix'
  | 'keyword-2018';

/** Whether the `unsafe_code` lint lets us add `unsafe` at some place. */
export type UnsafeCodePolicy =
  | { kind: 'allowed' }
  /** At `warn` or `deny`, so the new code needs `#[allow(unsafe_code)]`. */
  | { kind: 'needs-allow' }
  /** No edit at the place would compile. `obstacle` says why, and what to do. */
  | { kind: 'blocked'; obstacle: string };

/** A file or a doctest, as an edition rule sees it. */
export interface EditionRuleInput {
  /** The scope of the whole file or doctest. */
  scope: Scope;
  /** For a doctest, the Rust file whose documentation has it. Otherwise the file itself. */
  hostFile: Source;
  edition: Edition;
  /** The code is already on the rule's edition, so it may be using that edition's syntax on purpose. */
  isOnNewEdition: boolean;
  /** Whether the MSRV allows the fix to use a feature that was added in Rust `1.{minor}`. */
  mayUseRust: (minor: number) => boolean;
  unsafeCodePolicyAt: (token: Token) => UnsafeCodePolicy;
}

/** A fix whose edits are all in the file or doctest that the rule was given. */
export interface LocalFix extends Omit<Fix, 'name' | 'source' | 'edits'> {
  edits: Edit[];
}

export interface EditionRule extends RuleDoc {
  name: EditionRuleName;
  /** The edition that makes the change necessary. */
  edition: Edition;
  /** The lints of rustc whose suggestions this rule replaces. */
  replacesLints: readonly string[];
  /** The minor version of the first Rust that accepts the fix without a warning, if that is recent. */
  minRust?: number;
  /** The fix would break the code on its current edition, so it is made only when the edition is raised too. */
  isUpgradeOnly?: boolean;
  /** A quick test on raw text. The rule skips code that does not match, so that such code need not be lexed. */
  prefilter: RegExp;
  find(code: EditionRuleInput): Iterable<LocalFix>;
}
