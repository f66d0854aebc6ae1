// Builds the package when npm installs it from git. Under `npm install --global`, which pre-commit uses, npm does not
// install the build's tools first, so this does. It is plain JavaScript for that reason.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import process from 'node:process';

const env = { ...process.env, npm_config_global: 'false', npm_config_location: 'project' };
if (!existsSync('node_modules/esbuild')) execSync('npm ci --include=dev --ignore-scripts', { env, stdio: 'inherit' });
execSync('npm run build', { env, stdio: 'inherit' });
