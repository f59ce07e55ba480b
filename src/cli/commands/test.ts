import type { Command } from 'commander';
import type { TestOptions } from '../actions/test.js';
import { addManifestOptions } from '../manifest-options.js';

export function addTestCommand(program: Command): void {
  addManifestOptions(program.command('test'))
    .description('test the directory and the target, step by step')
    .option('--write', 'also try each kind of write on a throwaway account and group, and remove both')
    .option('--notify', 'also send a test message to each notification channel')
    .action(async (options: TestOptions) => (await import('../actions/test.js')).test(options));
}
