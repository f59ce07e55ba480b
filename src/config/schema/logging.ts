import { z } from 'zod';

export const LOG_LEVELS = ['FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE'] as const;

export const logging = z
  .strictObject({
    level: z.enum(LOG_LEVELS).default('INFO').describe('The least severe level that is logged.'),
  })
  .describe("A run's log.");
