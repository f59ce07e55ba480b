import type { Command } from 'commander';
import { addManifestOptions, type ManifestOptions } from '../manifest-options.js';

export function addExplainCommand(program: Command): void {
  addManifestOptions(program.command('explain'))
    .description('say why an address is, or is not, on the target, and what the next run will do')
    .argument('<address>', "an address or alias, a uid or sign-in name, or a group's name")
    .action(async (address: string, options: ManifestOptions) =>
      (await import('../actions/explain.js')).explain(address, options),
    );
}
