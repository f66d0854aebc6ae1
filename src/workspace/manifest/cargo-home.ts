import os from 'node:os';
import path from 'node:path';

export function cargoHome(): string {
  return path.resolve(process.env['CARGO_HOME'] || path.join(os.homedir(), '.cargo'));
}
