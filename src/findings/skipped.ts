import type { Skip, SkipReason } from '../scan/skips.js';
import type { Locator } from './locator.js';
import type { Skipped } from './model.js';

/** For each reason: the words that follow "3 sites" in the summary, and what the user can do. */
export const SKIP_WORDING: Record<SkipReason, { phrase: string; cure: string }> = {
  'lint-allowed': {
    phrase: 'where `impl_trait_overcaptures` is allowed',
    cure: 'Add --ignore-allow to patch there too',
  },
  'ignore-comment': { phrase: 'under a `rpit-migrate: ignore` comment', cure: 'Remove the comment to patch there too' },
  'skip-setting': { phrase: 'whose rule is under `skip` in Cargo.toml', cure: 'Remove the entry to patch there too' },
  'rust-version': {
    phrase: 'where tidying would need a newer Rust than the crate allows',
    cure: 'Add --rust-version 1.82 to tidy there too',
  },
  'attribute-macro': {
    phrase: 'under a macro that may reject the tidied signature',
    cure: 'Add --verify to tidy where the compiler agrees',
  },
  'new-warning': {
    phrase: 'where tidying would bring a new warning',
    cure: 'The code is right as it stands',
  },
  unproven: {
    phrase: 'where tidying is not proven harmless',
    cure: 'The code is right as it stands',
  },
  'not-tightened': {
    phrase: 'that --tighten may not narrow',
    cure: 'Narrow by hand what you know to be safe',
  },
  'not-compared': {
    phrase: 'that --since could not compare',
    cure: 'Compare by hand',
  },
  excluded: {
    phrase: 'that --exclude or `exclude` in Cargo.toml matches',
    cure: 'Remove the pattern to patch there too',
  },
  generated: { phrase: 'marked @generated', cure: 'Change the generator, or name the file without --force-exclude' },
  vendored: {
    phrase: 'vendored, built or ignored by git',
    cure: 'Name the file to patch it, and pass no --force-exclude',
  },
  'data-file': { phrase: 'that the crate loads as data', cure: 'Name the file to patch it' },
  'outside-targets': { phrase: "outside every target's source folders", cure: 'Name the file to patch it' },
  'not-formatted': { phrase: 'that --rustfmt did not format', cure: 'Run `cargo fmt` there if you want it' },
};

export function skippedOf({ reason, file, site, detail, changesMeaning }: Skip, locator: Locator): Skipped {
  const { start = null, end = null } = site ? locator.location(site.source, site.span) : {};
  const { phrase, cure } = SKIP_WORDING[reason];
  const message = `a ${site ? 'site' : 'file'} ${phrase}${detail === undefined ? '' : `: ${detail}`}`;
  return { path: locator.path(file), start, end, reason, message, cure, changesMeaning };
}
