import fs from 'node:fs';
import path from 'node:path';
import { PROJECT } from './shell.js';

/** The text of each case in fixtures/cases, by the name of its file. */
export function caseBlocks(): [string, string[]][] {
  const directory = path.join(PROJECT, 'fixtures/cases');
  return fs
    .readdirSync(directory)
    .map((file) => [file, fs.readFileSync(path.join(directory, file), 'utf8').split(/^== /m).slice(1)]);
}

/** The code of every case before its patch, each as one text. */
export function caseSources(): string[] {
  return caseBlocks().flatMap(([, blocks]) =>
    blocks.map((block) => block.replace(/^[^- ].*\n/gm, '').replace(/^[- ]/gm, '')),
  );
}
