import type { CapturedLifetimes } from '../../captures/capture-set.js';
import { describeAll } from '../../captures/describe.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import type { CaptureRule } from './rule.js';

export const IF_INTENDED = 'if that is intended, mark the function with `// rpit-migrate: ignore widened-capture`';

export const widenedCapture: CaptureRule = {
  name: 'widened-capture',
  isCleanup: false,
  summary: 'Under `--since`, finds a public function whose result borrows more than it did',
  doc: {
    what: [
      'Compares each public function with the revision given to `--since`, if either version returns `impl Trait` or if it has become an `async fn`, and reports a result that borrows from more of its arguments than it did. Each side is read by its own edition. A private function is compared too if the edition was raised, or if a reported function calls it.',
      'Functions are matched by their public path and their number of arguments, and arguments are compared by position. So it does not matter how a type or a lifetime is spelled, or whether a function has moved behind a re-export or into a trait. Borrowing less, capturing a harmless lifetime and adding a function are not reported. What [cannot be compared](limits.md#revisions) is counted as `not-compared`.',
    ],
    why: [
      'A result that starts to borrow from another argument breaks the callers that drop or change that argument, while the crate that returns it still compiles. This happens when the edition is raised without adding `use<..>` bounds, when one is removed, when two lifetimes are merged, and when a named result becomes `impl Trait`.',
    ],
    fixSafety: [
      'The fix restores the old captures. It assumes that the returned value does not hold the new borrow, which `--verify` checks. Mark an intended change with `// rpit-migrate: ignore widened-capture`.',
      'The finding is manual where no `use<..>` bound can help: the return type names the borrow, the function is now `async`, the borrow is inside a type parameter, or it shares a lifetime with an argument that was already borrowed.',
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2024,
    before: '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy {\n    s.len()\n}',
    after:
      '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy + use<> {\n    s.len()\n}',
  },
  decide({ site, widening, captured }) {
    if (!widening) return [];
    const { earlier, now, regions } = widening;
    const describeSet = (captures: CapturedLifetimes): string => describeAll([...captures]) || 'no lifetime';
    const message = `at the --since revision this type captured ${describeSet(earlier)}, and now captures ${describeSet(now)}, which can break callers`;
    const unavoidable = regions.filter((region) => captured.has(region));
    if (unavoidable.length > 0) {
      const obstacle = `its bounds or the returned value need ${describeAll(unavoidable)}; ${IF_INTENDED}`;
      return [{ message, obstacle }];
    }
    const drop = site.bounds.filter(
      ({ role, mentions }) => role !== 'use' && mentions.some((region) => !captured.has(region)),
    );
    return [
      {
        message,
        drop,
        useBound: 'write',
        assumption:
          'the returned value holds only what it could borrow before (if it holds more, the patch will not compile)',
      },
    ];
  },
};
