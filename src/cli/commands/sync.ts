import { type Command, InvalidArgumentError, Option } from 'commander';
import { packageVersion } from '../../common/package-root.js';
import type { SyncFlags } from '../actions/sync.js';
import { addManifestOptions } from '../manifest-options.js';
import { addDetailedVersion } from '../version.js';

const EXIT_CODES = `
Exit codes:
  0  done; held entries are listed
  1  a side could not be read in full; nothing was written
  2  bad manifest or arguments
  3  a limit tripped, or would; nothing was written
  4  some changes failed, or the run was cut short after its first write
  5  with --check: changes are pending`;

export function addSyncCommand(program: Command): void {
  const command = program
    .command('sync')
    .description('show what a sync would change; with --apply, make the changes');
  addManifestOptions(command);
  command
    .option('-a, --apply', 'make the changes')
    .addOption(new Option('--check', 'exit with 5 if changes are pending').conflicts('apply'))
    .option('--approve <digest>', 'let through the one set of changes that a blocked run named', parseDigest)
    .option('-d, --deletelimits', 'ignore the limits (but not an empty directory)')
    .option('-u, --users', 'skip the writes to users')
    .option('-g, --groups', 'skip the writes to groups')
    .addOption(
      new Option('--format <format>', "the report's format")
        .choices(['text', 'json', 'markdown', 'html'])
        .default('text'),
    )
    .option('-r, --report-out <file>', 'write the report to this file too')
    .option('--summary-out <file>', 'write a short JSON summary, as the operator reads it, to this file')
    .option('--no-notify', 'send no notification or welcome message')
    .option('-o, --oneinstance', 'refuse to start while another run of this manifest is under way')
    .option('-f, --flush', 'accepted for old scripts; there is no cache')
    .version(packageVersion(), '-v, --version', 'print the version')
    .addHelpText('after', EXIT_CODES)
    .action(async (flags: SyncFlags) => (await import('../actions/sync.js')).sync(flags));
  addDetailedVersion(command);
}

function parseDigest(text: string): string {
  const digest = text.trim().toLowerCase();
  if (/^[0-9a-f]{16}$/.test(digest)) return digest;
  throw new InvalidArgumentError('Give the 16 hexadecimal digits that the blocked run printed.');
}
