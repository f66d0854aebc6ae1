import type { Subject } from '../plan/subjects.js';
import { groupBy, partitionPoint } from '../workspace/collections.js';
import type { Mark } from './tried-file.js';

/** Finds the function that a place in a file belongs to. */
export class SubjectIndex {
  private readonly byFile: Map<string, Subject[]>;

  /** The subjects of each file must be in source order. */
  constructor(subjects: readonly Subject[]) {
    this.byFile = groupBy(subjects, ({ place }) => place.scope.source.path);
  }

  /** The innermost one. */
  at(mark: Mark | undefined): Subject | undefined {
    if (!mark) return undefined;
    const subjects = this.byFile.get(mark.file) ?? [];
    const startsBefore = ({ item }: Subject): boolean => item.tokens.start(item.first) <= mark.start;
    for (
      let index = partitionPoint(subjects.length, (at) => startsBefore(subjects[at] as Subject)) - 1;
      index >= 0;
      index--
    ) {
      const subject = subjects[index];
      if (subject && mark.start < subject.item.tokens.end(subject.item.last)) return subject;
    }
    return undefined;
  }
}
