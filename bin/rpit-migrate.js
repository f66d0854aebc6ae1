#!/usr/bin/env node
import module from 'node:module';

// Node 22 and later can keep what they compile. It must be asked for before the bundle loads.
module.enableCompileCache?.();
const { main } = await import('../dist/lib/main.js');
// Importing `node:process` would evaluate all of its lazy properties, and so open standard input for nothing.
await main(globalThis.process.argv.slice(2));
