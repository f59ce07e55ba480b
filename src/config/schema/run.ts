import { z } from 'zod';

/** The fields of a spec that only the operator reads. */
export const operatorFields = {
  schedule: z.string().min(1).max(128).default('0 * * * *').describe('When to run, in cron syntax.'),
  timeZone: z.string().min(1).max(64).optional().describe('The IANA time zone of the schedule. Default: UTC.'),
  suspend: z.boolean().default(false).describe('Start no runs.'),
  mode: z
    .enum(['Simulate', 'Apply'])
    .default('Simulate')
    .describe("Whether the operator's runs write. The command line writes only with --apply."),
};
