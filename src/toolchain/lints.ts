import { MIGRATION_LINTS } from '../rules/migration-lints.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { RustcDiagnostic } from './messages.js';

export const OVERCAPTURE_LINT = 'impl_trait_overcaptures';
/** The lint that reports each path with a hidden lifetime, such as `Iter<u8>` for `Iter<'_, u8>`. */
export const HIDDEN_LIFETIME_LINT = 'elided_lifetimes_in_paths';
export const UNSAFE_OP_LINT = 'unsafe_op_in_unsafe_fn';

export function migrationLintsOf(edition: Edition): readonly string[] {
  return MIGRATION_LINTS[edition];
}

export function isMigrationLint(name: string): boolean {
  return Object.values(MIGRATION_LINTS).some((lints) => lints.includes(name));
}

/**
 * A diagnostic's error code, such as `E0700`, or lint name. rustc gives `unsafe_op_in_unsafe_fn` the code E0133, like
 * the hard error, so we tell the two apart here.
 */
export function codeOf({ code, level, children }: RustcDiagnostic): string {
  const isUnsafeOpLint =
    code?.code === 'E0133' &&
    (level === 'warning' || children.some(({ message }) => /unsafe[-_]op[-_]in[-_]unsafe[-_]fn/.test(message)));
  return isUnsafeOpLint ? UNSAFE_OP_LINT : (code?.code ?? '');
}

export function isLintName(code: string): boolean {
  return code !== '' && !/^E\d+$/.test(code);
}
