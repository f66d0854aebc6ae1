// Writes docs/rules.md from the rules' own metadata. A test fails if the page is out of date.
import fs from 'node:fs';
import path from 'node:path';
import { renderRule } from '../src/report/explain.js';
import { RULES } from '../src/rules/index.js';
import { PROJECT } from './lib/shell.js';

const page = path.join(PROJECT, 'docs/rules.md');
const MARK = '<!-- `npm run rules-page` writes all that follows from src/rules. -->\n';
const [introduction = ''] = fs.readFileSync(page, 'utf8').split(MARK);
fs.writeFileSync(page, [introduction + MARK, ...RULES.map(renderRule)].join('\n'));
