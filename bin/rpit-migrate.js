#!/usr/bin/env node
import module from 'node:module';
import process from 'node:process';

// Node 22 and later can keep what they compile. It must be asked for before the bundle loads.
module.enableCompileCache?.();
const { main } = await import('../dist/lib/main.js');
await main(process.argv.slice(2));
