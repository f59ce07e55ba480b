import { z } from 'zod';
import { addressField } from './fields.js';

const email = z.strictObject({
  from: addressField.describe('The sender.'),
  to: z.array(addressField).min(1).max(100).describe('The recipients.'),
  smtp: z
    .strictObject({
      host: z.string().min(1).max(253).describe("The mail server's name."),
      port: z.int().min(1).max(65_535).default(587).describe("The mail server's port."),
    })
    .describe('The mail server.'),
});

export const notifications = z
  .strictObject({ email: email.optional().describe('Mail the result of a run.') })
  .describe('Who hears of a run.');
