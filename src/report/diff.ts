import type { Plan } from '../findings/model.js';
import { type Palette, printable } from './terminal.js';

function shown(line: string, palette: Palette): string {
  const text = line.replace(/\r$/, '').split('\t').map(printable).join('\t');
  if (/^(---|\+\+\+) ("?[ab]\/|\/dev\/null)/.test(line)) return palette.bold(text);
  return line.startsWith('+')
    ? palette.green(text)
    : line.startsWith('-')
      ? palette.red(text)
      : line.startsWith('@@')
        ? palette.cyan(text)
        : text;
}

/** For a pipe or a file, the exact bytes that `git apply` needs. For a terminal, colours and escaped control characters. */
export function renderDiff({ files }: Plan, palette: Palette, isTerminal: boolean): string {
  const diff = files.map((file) => file.diff).join('');
  return isTerminal || palette.isColorSupported
    ? diff
        .split('\n')
        .map((line) => shown(line, palette))
        .join('\n')
    : diff;
}
