import type { Skip, SkipReason } from '../scan/skips.js';
import type { Locator } from './locator.js';
import type { Skipped } from './model.js';

/** For each reason: the words that follow "Skipped 3 places" in the summary, and what the user can do. */
export const SKIP_WORDING: Record<SkipReason, { phrase: string; help: string }> = {
  'lint-allowed': {
    phrase: 'where `impl_trait_overcaptures` is allowed',
    help: 'Add --ignore-allow to patch there too',
  },
  'ignore-comment': { phrase: 'under a `rpit-migrate: ignore` comment', help: 'Remove the comment to patch there too' },
  'skip-setting': {
    phrase: 'whose rule is turned off by `skip` in Cargo.toml',
    help: 'Remove the entry to patch there too',
  },
  'rust-version': {
    phrase: 'where a cleanup would raise the MSRV',
    help: 'Add --rust-version 1.82 to clean up there too',
  },
  'attribute-macro': {
    phrase: 'under a macro that may reject the signature after a cleanup',
    help: 'Add --verify to clean up where the compiler agrees',
  },
  'new-warning': {
    phrase: 'where a cleanup would bring a new warning',
    help: 'The code is correct as it is, so there is nothing to do',
  },
  unproven: {
    phrase: 'where a cleanup is not proven to be safe',
    help: 'The code is correct as it is, so there is nothing to do',
  },
  'not-tightened': {
    phrase: 'that --tighten cannot safely change',
    help: 'Add a `use<..>` bound by hand where you know that it is safe',
  },
  'not-compared': {
    phrase: 'that --since could not compare',
    help: 'Compare the old and the new signature by hand',
  },
  excluded: {
    phrase: 'that --exclude or `exclude` in Cargo.toml matches',
    help: 'Remove the pattern to patch there too',
  },
  generated: {
    phrase: 'marked @generated',
    help: 'Change the generator, or pass the file as a path, without --force-exclude',
  },
  vendored: {
    phrase: 'in vendored code, in build output or ignored by git',
    help: 'To patch such a file, pass it as a path, without --force-exclude',
  },
  'data-file': { phrase: 'that the crate loads as data', help: 'To patch such a file, pass it as a path' },
  'outside-targets': {
    phrase: "outside every target's source folders",
    help: 'To patch such a file, pass it as a path',
  },
  'not-formatted': { phrase: 'that --rustfmt did not format', help: 'Run `cargo fmt` there if you want it' },
};

export function skippedOf({ reason, file, site, detail, changesMeaning }: Skip, locator: Locator): Skipped {
  const { start = null, end = null } = site ? locator.location(site.source, site.span) : {};
  const { phrase, help } = SKIP_WORDING[reason];
  const message = `a ${site ? 'place' : 'file'} ${phrase}${detail === undefined ? '' : `: ${detail}`}`;
  return { path: locator.path(file), start, end, reason, message, cure: help, changesMeaning };
}
