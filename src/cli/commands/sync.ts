import { type Command, Option } from 'commander';
import { packageVersion } from '../../common/package-root.js';
import type { SyncFlags } from '../actions/sync.js';
import { addRunOptions } from '../run-options.js';
import { addDetailedVersion } from '../version.js';

export function addSyncCommand(program: Command): void {
  const command = addRunOptions(program.command('sync'))
    .description('show what a sync would change; with --apply, make the changes')
    .addOption(new Option('--check', 'exit with 5 if changes are pending').conflicts('apply'))
    .addOption(
      new Option('--watch', 'go on, and follow the directory as it changes').conflicts(['check', 'only']),
    )
    .addOption(
      new Option('--until-next-run', 'watch only until spec.schedule or the deadline is due, as in a cluster')
        .implies({ watch: true })
        .conflicts(['check', 'only']),
    )
    .option('--list-skipped', 'name who was skipped, besides counting them')
    .option('-u, --users', 'skip the writes to users')
    .option('-g, --groups', 'skip the writes to groups')
    .option('--no-history', 'neither keep nor read a history')
    .option('-o, --oneinstance', 'refuse to start while another run of this manifest is under way')
    .option('-f, --flush', 'accepted for old scripts; there is no cache')
    .version(packageVersion(), '-v, --version', 'print the version')
    .action(async (flags: SyncFlags) => (await import('../actions/sync.js')).sync(flags));
  addDetailedVersion(command);
}
