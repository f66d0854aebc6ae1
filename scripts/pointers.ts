// Prints each place that the check for dangling pointers reports, so that its false alarms can be counted. It reads
// only text, and builds nothing.
//
// Usage: npm run pointers [-- DIRECTORY..]    Without a directory, it reads the corpus.
import { filesOf } from '../src/scan/all-code.js';
import { selectPaths } from '../src/scan/selection.js';
import { loadGrammar } from '../src/syntax/signature/grammar.js';
import { DANGLING_POINTERS } from '../src/upgrade/behaviour/dangling-pointer.js';
import { BUILDS_CORPUS, CORPUS, download } from './lib/crates.js';

const named = process.argv.slice(2);
const totals = { crates: 0, lines: 0, reports: 0 };

await loadGrammar();
for (const directory of named.length > 0 ? named : [...CORPUS, ...BUILDS_CORPUS].map(download)) {
  const selection = selectPaths([directory], process.cwd(), {});
  const sources = filesOf(selection).flatMap(({ edition, scope }) => (edition < 2024 ? scope.source : []));
  if (sources.length > 0) totals.crates++;
  for (const source of sources) {
    const lines = source.code.split('\n');
    totals.lines += lines.length;
    for (const { span } of DANGLING_POINTERS.find(source, selection)) {
      const line = source.code.slice(0, span.start).split('\n').length;
      totals.reports++;
      console.log(`${source.path}:${line}: ${lines[line - 1]?.trim()}`);
    }
  }
}
console.log(`${totals.reports} reports in ${totals.lines} lines of ${totals.crates} crates from before edition 2024`);
