import path from 'node:path';
import type { Scope } from '../../../resolve/scope.js';
import { tableAt } from '../../../workspace/manifest/toml.js';
import type { TokenFate } from './token-fate.js';

/**
 * The output of a procedural macro or a build script is compiled by the toolchain that built it. Any other generator
 * may write code for an older one.
 */
function runsDuringBuild({ crate: { pkg, kind, root } }: Scope): boolean {
  const library = tableAt(pkg?.manifest.table, 'lib');
  const isProcMacro = library?.['proc-macro'] === true || library?.['proc_macro'] === true;
  return kind === 'library' ? isProcMacro : path.basename(root.source.path) === 'build.rs';
}

/** The macro that receives a token, if no definition that could be read shows the token to be code. */
export function unknownMacroOf({ positions }: TokenFate): string | undefined {
  return positions.every(({ unknownMacro }) => unknownMacro !== undefined) ? positions[0]?.unknownMacro : undefined;
}

/** What must be true of the macros around a token for an edit there to be right. */
export function macroAssumption(scope: Scope, fate: TokenFate): string | undefined {
  const unknown = unknownMacroOf(fate);
  if (unknown !== undefined) return `\`${unknown}!\` uses its input as Rust code`;
  return fate.isInTemplate && !runsDuringBuild(scope)
    ? 'the output of this template is compiled by Rust 1.82 or newer'
    : undefined;
}
