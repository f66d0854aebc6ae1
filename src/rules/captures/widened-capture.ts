import type { Captures } from '../../captures/capture-set.js';
import { describeAll } from '../../captures/describe.js';
import type { Rule } from './rule.js';

export const widenedCapture: Rule = {
  name: 'widened-capture',
  isCleanup: false,
  summary: 'Under `--since`, finds a public `impl Trait` that captures more than it did',
  doc: [
    'A result that begins to borrow another argument breaks the callers that drop or change that argument, but not the crate that returns it. It happens when the edition is raised without lists, or when a list is removed. This rule compares each exported site with the revision given to `--since`, each side by its own edition. It compares a private function too if the edition was raised, or if a widened function calls it.',
    'Functions are matched by their public path and lifetimes by their position, so moving a function or renaming a lifetime is no change. A new function, or one whose argument types changed, is not compared. Capturing less is no finding, and neither is a harmless lifetime.',
    'The patch restores the old captures. It assumes that the body does not hold the new borrow, which `--verify` settles. Mark an intended change with `// rpit-migrate: ignore widened-capture`.',
  ],
  example: {
    edition: 2024,
    before: '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy {\n    s.len()\n}',
    after:
      '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy + use<> {\n    s.len()\n}',
  },
  decide({ site, widening, captured }) {
    if (!widening) return [];
    const { earlier, now, regions } = widening;
    const describeSet = (captures: Captures): string => describeAll([...captures]) || 'no lifetime';
    const message = `this type captured ${describeSet(earlier)}, and now captures ${describeSet(now)}`;
    const unavoidable = regions.filter((region) => captured.has(region));
    if (unavoidable.length > 0) {
      const obstacle = `its bounds or its body need ${describeAll(unavoidable)}; if that is intended, mark it with \`// rpit-migrate: ignore widened-capture\``;
      return [{ message, obstacle }];
    }
    const drop = site.bounds.filter(
      ({ role, mentions }) => role !== 'use' && mentions.some((region) => !captured.has(region)),
    );
    return [{ message, drop, useBound: 'write', assumption: 'the body does not hold the new borrow' }];
  },
};
