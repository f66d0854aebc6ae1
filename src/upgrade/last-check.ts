import { unique } from '../support/collections.js';
import type { Cargo, Compilation } from '../toolchain/cargo.js';
import type { Draft } from './draft.js';

function deniedLintsIn({ messages }: Compilation): string[] {
  const codes = messages.flatMap(({ message: { level, code } }) => (level === 'error' && code ? [code.code] : []));
  return unique(codes.filter((code) => !/^E\d+$/.test(code)));
}

/**
 * Builds the draft as the user's own `cargo check` would. A lint that was an error before the upgrade too, as a newer Rust
 * often makes one under `#![deny(warnings)]`, is `excused`.
 */
export async function lastCheck(draft: Draft, cargo: Cargo): Promise<{ result: Compilation; excused: string[] }> {
  // An error in one crate keeps those that depend on it from being built, so there may be more.
  for (const excused: string[] = []; ;) {
    draft.flush();
    const result = await cargo.checkStrictly('the result', excused);
    const denied = deniedLintsIn(result);
    if (denied.length === 0) return { result, excused };
    draft.showOriginal();
    const before = deniedLintsIn(await cargo.checkStrictly('which lints were errors before', excused));
    const old = before.filter((lint) => denied.includes(lint) && !excused.includes(lint));
    if (old.length === 0) return { result, excused };
    excused.push(...old);
  }
}
