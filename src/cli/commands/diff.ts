import { type Command, Option } from 'commander';
import type { DiffFlags } from '../actions/diff.js';
import { addSessionOptions } from '../manifest-options.js';

export function addDiffCommand(program: Command): void {
  const command = program
    .command('diff')
    .description('show who an edit to a manifest gains, loses or moves, from the directory alone')
    .argument('<old>', 'the manifest before the edit')
    .argument('<new>', 'the manifest after it');
  addSessionOptions(command)
    .addOption(
      new Option('--format <format>', "the report's format")
        .choices(['text', 'json', 'markdown'])
        .default('text'),
    )
    .action(async (before: string, after: string, flags: DiffFlags) =>
      (await import('../actions/diff.js')).diff(before, after, flags),
    );
}
