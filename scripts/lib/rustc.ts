import { groupBy } from '../../src/support/collections.js';
import type { RustcDiagnostic } from '../../src/toolchain/messages.js';

export interface Message extends RustcDiagnostic {
  rendered: string;
  spans: (RustcDiagnostic['spans'][number] & { line_start: number })[];
}

/** rustc's lint for an `impl Trait` that captures more on edition 2024. */
export const LINT = 'impl_trait_overcaptures';
export const LINT_FLAGS = ['--force-warn', LINT];
/** Makes rustc report, as an error, what each opaque type captures. Unstable, so it needs ORACLE_ENV. */
export const ORACLE_FLAGS = ['-Zcrate-attr=feature(rustc_attrs)', '-Zcrate-attr=rustc_variance_of_opaques'];
export const ORACLE_ENV = { RUSTC_BOOTSTRAP: '1' };

/** The diagnostics that have a position, from the JSON lines of rustc or of cargo. */
export function messagesIn(output: string): Message[] {
  const parsed = output
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line) as { message?: string | Message });
  const messages = parsed.map((line) => (typeof line.message === 'string' ? (line as Message) : line.message));
  return messages.filter((message): message is Message => message !== undefined && message.spans.length > 0);
}

/**
 * The captured lifetimes in a message that `ORACLE_FLAGS` caused, such as `['a: o, T: o]`. Undefined for other
 * messages.
 */
export function capturesIn({ message }: Message): string[] | undefined {
  if (!/^\[.*\]$/.test(message)) return undefined;
  const names: string[] = message.match(/(?<=\[|, )'\w+(?=: o)/g) ?? [];
  // A lifetime of the impl can be printed twice: as the parent's, and as the opaque type's own copy.
  return names.filter((name, index) => name === "'_" || names.indexOf(name) === index);
}

export function primarySpan({ spans }: Message): Message['spans'][number] | undefined {
  return spans.find((span) => span.is_primary);
}

/** What `now` has more of than `old`. A patch shifts positions, so warnings are matched by a key that has none. */
export function surplus<T>(now: readonly T[], old: readonly T[], keyOf: (warning: T) => string): T[] {
  const unmatched = groupBy(old, keyOf);
  return now.filter((warning) => unmatched.get(keyOf(warning))?.pop() === undefined);
}
