#!/usr/bin/env node
const { argv } = globalThis.process;

// For `cargo rpit-migrate ..`, cargo passes the name of the subcommand first.
if (argv[2] === 'rpit-migrate') argv.splice(2, 1);
await import('./rpit-migrate.js');
