import yargs from 'yargs';
import { RULES } from '../rules/index.js';
import { FLAGS } from './flags.js';

export function helpText(): Promise<string> {
  const rules = RULES.map(({ name, summary }) => `  ${name}\n    ${summary}`).join('\n');
  return yargs([])
    .locale('en')
    .help(false)
    .version(false)
    .scriptName('rpit-migrate')
    .usage(
      'Usage: $0 [paths..] [options]\n\nMigrates return-position impl Trait to the capture rules of Rust\'s edition 2024.\nA path is a directory, a .rs file or a Cargo.toml. The default is "."; "-" reads standard input.',
    )
    .options(FLAGS)
    .example('$0 --upgrade', 'Print the patch that takes this workspace to 2024')
    .example('$0 --upgrade --minimal --write', 'Apply it, with the fewest use<..>')
    .example('$0 ./crate --write', 'Patch the captures alone, with no toolchain')
    .example('$0 --check --format github', 'Fail a CI job, with annotations')
    .example('$0 --check --since v1.2.0', 'Fail if a public function borrows more than in that release')
    .example('$0 --verify --write', 'Mend the signatures that rustc rejects')
    .epilogue(
      `Rules:\n${rules}\n\nExit status: 0 done, 1 --check found something, 2 a usage error, a file that could not be read or written, or an upgrade that does not compile.`,
    )
    .wrap(Math.min(110, process.stdout.columns || 110))
    .getHelp();
}
