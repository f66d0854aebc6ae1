#!/usr/bin/env node
import process from 'node:process';

// For `cargo rpit-migrate ..`, cargo passes the name of the subcommand first.
if (process.argv[2] === 'rpit-migrate') process.argv.splice(2, 1);
await import('./rpit-migrate.js');
