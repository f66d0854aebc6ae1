#!/usr/bin/env node
module.require('../dist/lib/launch.cjs').launch(process.argv.slice(2));
