// Rewrites code with other spacing and comments, to check that the patch does not depend on them.
import { mapModules, type Modules } from './batch.js';

const TOKEN = /\/\/ rpit-migrate.*\n|\$?'?\w+|::|->|=>|\S/g;
const GAPS = [' ', ' ', ' ', '', '  ', '\t', '\r\n    ', ' /* -> impl X { */ ', " // 'a; }\r\n"];

/**
 * The same tokens with random spacing, comments and line endings. Each module's first line is kept, because `modulesIn`
 * splits there.
 */
export function withRandomLayout(modules: Modules, seed: number): Modules {
  let state = seed >>> 0;
  const withGap = (token: string): string => {
    if (token.startsWith('//')) return `\r\n${token}`;
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return token + (GAPS[(state >>> 16) % GAPS.length] || (/[([{,]/.test(token) ? '' : ' '));
  };
  return mapModules(modules, (text) => {
    const rest = text.indexOf('\n');
    return `${text.slice(0, rest)}\r\n${(text.slice(rest).match(TOKEN) ?? []).map(withGap).join('')}\r\n`;
  });
}

export function withoutLayout(modules: Modules): Modules {
  return mapModules(modules, (text) => (text.replace(/\/\*.*?\*\/|\/\/.*/g, ' ').match(TOKEN) ?? []).join(' '));
}
