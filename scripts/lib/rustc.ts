import { groupBy } from '../../src/support/collections.js';
import type { RustcDiagnostic } from '../../src/toolchain/messages.js';

export interface Message extends RustcDiagnostic {
  rendered: string;
  spans: (RustcDiagnostic['spans'][number] & { line_start: number })[];
}

export const LINT = 'impl_trait_overcaptures';
export const LINT_FLAGS = ['--force-warn', LINT];
/** Makes rustc report, as an error, what each opaque type captures. Unstable, so it needs ORACLE_ENV. */
export const ORACLE_FLAGS = ['-Zcrate-attr=feature(rustc_attrs)', '-Zcrate-attr=rustc_variance_of_opaques'];
export const ORACLE_ENV = { RUSTC_BOOTSTRAP: '1' };

/** The diagnostics that point somewhere, from the JSON lines of rustc or of cargo. */
export function messagesIn(output: string): Message[] {
  const parsed = output
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line) as { message?: string | Message });
  const messages = parsed.map((line) => (typeof line.message === 'string' ? (line as Message) : line.message));
  return messages.filter((message): message is Message => message !== undefined && message.spans.length > 0);
}

/** The lifetimes that an oracle message says its type captures; undefined for any other message. */
export function capturesIn({ message }: Message): string[] | undefined {
  if (!/^\[.*\]$/.test(message)) return undefined;
  const names: string[] = message.match(/(?<=\[|, )'\w+(?=: o)/g) ?? [];
  // A lifetime of the impl can be printed twice: as the parent's, and as the opaque type's own copy.
  return names.filter((name, index) => name === "'_" || names.indexOf(name) === index);
}

export function primarySpan({ spans }: Message): Message['spans'][number] | undefined {
  return spans.find((span) => span.is_primary);
}

/** The warnings of `now` that `old` has no twin for. Places shift with a patch, so twins are counted by a key. */
export function surplus<T>(now: readonly T[], old: readonly T[], keyOf: (warning: T) => string): T[] {
  const twins = groupBy(old, keyOf);
  return now.filter((warning) => twins.get(keyOf(warning))?.pop() === undefined);
}
