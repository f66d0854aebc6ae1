/** A registry or a git repository. Its URL is normalised, so that spellings which cargo treats as equal are equal. */
export interface SourceId {
  kind: 'registry' | 'git';
  /** A sparse registry's URL starts with `sparse+`. */
  url: string;
  /** Such as `branch=main`; empty for a registry and for the default branch. */
  reference: string;
}

export const CRATES_IO_NAME = 'crates-io';
/** Lock files name crates.io by its git index, whichever protocol cargo uses. */
export const CRATES_IO: SourceId = {
  kind: 'registry',
  url: 'https://github.com/rust-lang/crates.io-index',
  reference: '',
};
export const CRATES_IO_SPARSE_HOST = 'index.crates.io';

const REFERENCES = ['branch', 'tag', 'rev'];

export function canonicalUrl(text: string): string {
  if (!URL.canParse(text)) return text;
  const { protocol, host, pathname } = new URL(text);
  if (host === CRATES_IO_SPARSE_HOST) return CRATES_IO.url;
  const start = host === 'github.com' ? `https://${host}${pathname.toLowerCase()}` : `${protocol}//${host}${pathname}`;
  return start.replace(/\/$/, '').replace(/\.git$/, '');
}

export function hostOf({ url }: SourceId): string {
  return URL.canParse(url) ? new URL(url).hostname : '';
}

export function registrySource(url: string): SourceId {
  return { kind: 'registry', url: canonicalUrl(url), reference: '' };
}

/** `field` gives the `branch`, `tag` or `rev` that goes with the URL. */
export function gitSource(url: string, field: (key: string) => string | undefined): SourceId {
  const key = REFERENCES.find((one) => field(one) !== undefined);
  return { kind: 'git', url: canonicalUrl(url), reference: key === undefined ? '' : `${key}=${field(key)}` };
}

/** Parses the `source` of a lock file entry. Its git reference is percent-encoded only from lock file version 4 on. */
export function lockedSource(text: string, isEncoded: boolean): SourceId {
  const [, url, query = ''] = /^git\+([^?#]*)(?:\?(.*?))?(?:#[\da-f]*)?$/.exec(text) ?? [];
  if (url === undefined) return registrySource(text.replace(/^registry\+/, ''));
  const fields = new URLSearchParams(isEncoded ? query : query.replace(/[%+&]/g, encodeURIComponent));
  return gitSource(url, (key) => fields.get(key) ?? undefined);
}

export function isSameSource(a: SourceId | undefined, b: SourceId | undefined): boolean {
  return a?.kind === b?.kind && a?.url === b?.url && a?.reference === b?.reference;
}
