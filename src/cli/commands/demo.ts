import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addDemoCommand(program: Command): void {
  program.command('demo').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
