// A file that exceeds one of these limits is reported as an error and left unchanged. docs/limits.md states them.
export const MAX_FILE_BYTES = 64 * 1024 * 1024;
export const MAX_TYPE_DEPTH = 128;
export const MAX_SITES_IN_SIGNATURE = 256;
export const MAX_BLOCK_DEPTH = 512;
