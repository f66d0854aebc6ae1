import type { Edit } from '../../../syntax/edit.js';
import type { Token } from '../../../syntax/lex/token.js';
import type { EditionRuleInput, LocalFix } from '../rule.js';
import type { TokenUsage } from './token-usage.js';

/** `#[allow(unsafe_code)]` for the code that starts at a token, on its own line if that code starts one. */
export function allowAttributeBefore({ scope: { source } }: EditionRuleInput, token: Token): string {
  const { start } = token.span;
  const before = source.code.slice(token.previous.span.end, start);
  // In a doctest, a new line would need the comment marker too.
  const lineBreak = source.doctest ? undefined : /\r?\n[ \t]*$/.exec(before)?.[0];
  return `#[allow(unsafe_code)]${lineBreak ?? ' '}`;
}

/**
 * The edits of a fix that adds `unsafe`, or why it cannot be made. `editsFor` is told whether the `unsafe_code` lint
 * must be allowed there. That lint does not apply to a template, whose output is compiled in another crate.
 */
export function addingUnsafe(
  code: EditionRuleInput,
  token: Token,
  usage: TokenUsage,
  editsFor: (needsAllow: boolean) => Edit[],
): Pick<LocalFix, 'edits' | 'obstacle'> {
  const policy = usage.isInTemplate ? undefined : code.unsafeCodePolicyAt(token);
  return policy?.kind === 'blocked'
    ? { edits: [], obstacle: policy.obstacle }
    : { edits: editsFor(policy?.kind === 'needs-allow') };
}
