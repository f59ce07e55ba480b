import { type Command, InvalidArgumentError, Option } from 'commander';
import type { HistoryFlags } from '../actions/history.js';
import { addManifestOptions } from '../manifest-options.js';

export function addHistoryCommand(program: Command): void {
  addManifestOptions(program.command('history'))
    .description("list the runs that wrote, one run's changes, or one person's")
    .argument('[address]', "an address that the person has or had, or a group's name")
    .option('--run <run>', 'one run, by its id or "last"')
    .option('--since <time>', 'a span such as 7d, 12h or 30m, or a date such as 2026-01-31', parseSince)
    .addOption(new Option('--format <format>', 'the format').choices(['text', 'json', 'csv']).default('text'))
    .action(async (address: string | undefined, flags: HistoryFlags) =>
      (await import('../actions/history.js')).history(address, flags),
    );
}

const UNIT_MS: Readonly<Record<string, number>> = {
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};

function parseSince(text: string): number {
  const [, count, unit = ''] = /^\s*(\d+)\s*([smhdw])\s*$/.exec(text) ?? [];
  if (count !== undefined) return Date.now() - Number(count) * (UNIT_MS[unit] ?? 0);
  // Other spellings of a date mean different days in different countries.
  const time = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : NaN;
  if (!Number.isNaN(time)) return time;
  throw new InvalidArgumentError('Give a span such as 7d, 12h or 30m, or a date such as 2026-01-31.');
}
