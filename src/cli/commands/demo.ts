import type { Command } from 'commander';

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('run three syncs on a bundled directory, with no server')
    .option('--keep', "keep the demo's folder, to go on from there")
    .action(async (flags: { keep?: boolean }) => (await import('../actions/demo.js')).demo(flags));
}
