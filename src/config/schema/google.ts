import { z } from 'zod';
import { addressField } from './fields.js';
import { reference } from './reference.js';

export const google = z.strictObject({
  adminEmail: addressField.optional().describe('The administrator to act as, by domain-wide delegation.'),
  serviceAccountKey: reference.optional().describe("The service account's JSON key."),
});

export type GoogleSpec = z.output<typeof google>;
