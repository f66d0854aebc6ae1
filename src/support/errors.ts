/** A request that cannot be carried out at all, such as an unknown rule name. It ends the whole run. */
export class UsageError extends Error {}

/** A problem with one file. It is reported, and the other files are still processed. */
export class FileError extends Error {
  constructor(
    readonly path: string,
    reason: string,
  ) {
    super(reason);
  }
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'no such file or directory',
  ENOTDIR: 'no such file or directory',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'is a directory',
  ELOOP: 'the symbolic links form a loop',
  ENOSPC: 'no space left on the device',
  EDQUOT: 'disk quota exceeded',
  EFBIG: 'file too large for this file system or process',
  EROFS: 'read-only file system',
};

/** Why an operation failed, in words for the user. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return SYSTEM_REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? error.message;
}

/** Runs a file system operation and turns its failure into a FileError. */
export function onFile<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw error instanceof FileError ? error : new FileError(path, reasonOf(error));
  }
}

/** Runs `operation`. If it throws a FileError, passes that to `report`, if given, and returns undefined. */
export function attempt<T>(operation: () => T, report?: (error: FileError) => void): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    report?.(error);
    return undefined;
  }
}

/** Like `attempt`, but a stack overflow (from endless modules, imports or macros) also becomes an error in `file`. */
export function guarded<T>(file: string, operation: () => T, report: (error: FileError) => void): T | undefined {
  try {
    return attempt(operation, report);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    report(new FileError(file, 'its definitions nest too deeply to follow'));
    return undefined;
  }
}
