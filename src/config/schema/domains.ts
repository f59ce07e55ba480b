import * as z from 'zod';

const domain = z
  .string()
  .max(253)
  .regex(/^[^\s.,:@*/_]+(\.[^\s.,:@*/_]+)*$/, 'use one whole domain, such as example.com');

export const domains = z
  .strictObject({
    rewrite: z.record(domain, domain).optional().describe('Domains to replace, such as corp.local: example.com.'),
    only: z.array(domain).min(1).max(1000).optional().describe('Addresses in other domains are left out and counted.'),
  })
  .describe('Applied to users, aliases, lists and groups, before the exclusions.');
