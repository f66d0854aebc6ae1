import path from 'node:path';
import type { Scope } from '../../../resolve/scope.js';
import { tableAt } from '../../../workspace/manifest/toml.js';
import type { TokenUsage } from './token-usage.js';

/**
 * Whether a crate is a procedural macro or a build script. The code that it generates is then compiled by the same
 * toolchain as the crate itself. Any other generator may be writing code for an older Rust.
 */
function runsDuringBuild({ crate: { pkg, kind, root } }: Scope): boolean {
  const library = tableAt(pkg?.manifest.table, 'lib');
  const isProcMacro = library?.['proc-macro'] === true || library?.['proc_macro'] === true;
  return kind === 'library' ? isProcMacro : path.basename(root.source.path) === 'build.rs';
}

/**
 * The name of the macro with an unreadable definition that receives a token. Undefined if the token is also known to
 * become code without passing through such a macro.
 */
export function unknownMacroOf({ positions }: TokenUsage): string | undefined {
  return positions.every(({ unknownMacro }) => unknownMacro !== undefined) ? positions[0]?.unknownMacro : undefined;
}

/** The assumption about the macros around a token that an edit of it rests on, if any, as text for the finding. */
export function macroAssumption(scope: Scope, usage: TokenUsage): string | undefined {
  const unknown = unknownMacroOf(usage);
  if (unknown !== undefined) return `\`${unknown}!\` uses its input as Rust code`;
  return usage.isInTemplate && !runsDuringBuild(scope)
    ? 'the output of this template is compiled by Rust 1.82 or newer'
    : undefined;
}
