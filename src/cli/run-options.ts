import { type Command, InvalidArgumentError, Option } from 'commander';
import { addManifestOptions } from './manifest-options.js';

const EXIT_CODES = `
Exit codes:
  0  done; held entries are listed
  1  a side could not be read in full; nothing was written
  2  bad manifest or arguments
  3  a limit tripped, or would; nothing was written
  4  some changes failed, or the run was cut short after its first write
  5  with --check: changes are pending`;

/** The options of the commands that can write: `sync` and `undo`. */
export function addRunOptions(command: Command): Command {
  return addManifestOptions(command)
    .option('-a, --apply', 'make the changes')
    .option('--approve <digest>', 'let through the one set of changes that a blocked run named', parseDigest)
    .option('-d, --deletelimits', 'ignore the limits (but not an empty directory)')
    .option('--only <address>', "make this person's changes, and no others")
    .addOption(
      new Option('--format <format>', "the report's format")
        .choices(['text', 'json', 'markdown', 'html'])
        .default('text'),
    )
    .option('-r, --report-out <file>', 'write the report to this file too')
    .option('--summary-out <file>', 'write a short JSON summary, as the operator reads it, to this file')
    .option('--no-notify', 'send no notification or welcome message')
    .addHelpText('after', EXIT_CODES);
}

function parseDigest(text: string): string {
  const digest = text.trim().toLowerCase();
  if (/^[0-9a-f]{16}$/.test(digest)) return digest;
  throw new InvalidArgumentError('Give the 16 hexadecimal digits that the blocked run printed.');
}
