import { MIGRATION_LINTS } from '../rules/migration-lints.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { RustcDiagnostic } from './messages.js';

export const OVERCAPTURE_LINT = 'impl_trait_overcaptures';
/** It reports each path that hides a lifetime, as `Iter<u8>` does. */
export const HIDDEN_LIFETIME_LINT = 'elided_lifetimes_in_paths';
export const UNSAFE_OP_LINT = 'unsafe_op_in_unsafe_fn';

export function migrationLintsOf(edition: Edition): readonly string[] {
  return MIGRATION_LINTS[edition];
}

export function isMigrationLint(name: string): boolean {
  return Object.values(MIGRATION_LINTS).some((lints) => lints.includes(name));
}

/** An error code such as `E0700`, or the name of a lint. `unsafe_op_in_unsafe_fn` calls itself E0133, like the hard error. */
export function codeOf({ code, level, children }: RustcDiagnostic): string {
  const isUnsafeOpLint =
    code?.code === 'E0133' &&
    (level === 'warning' || children.some(({ message }) => /unsafe[-_]op[-_]in[-_]unsafe[-_]fn/.test(message)));
  return isUnsafeOpLint ? UNSAFE_OP_LINT : (code?.code ?? '');
}

export function isLintName(code: string): boolean {
  return code !== '' && !/^E\d+$/.test(code);
}
