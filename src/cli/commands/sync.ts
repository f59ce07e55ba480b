import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addSyncCommand(program: Command): void {
  program.command('sync').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
