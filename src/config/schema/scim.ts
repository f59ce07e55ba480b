import { z } from 'zod';
import { allowPlaintextField, caField, httpUrlField } from './fields.js';
import { reference } from './reference.js';

export const scim = z.strictObject({
  url: httpUrlField.describe("The service's SCIM base URL, without /Users."),
  allowPlaintext: allowPlaintextField,
  ca: caField,
  token: reference.optional().describe('A bearer token.'),
  profile: z.enum(['Generic']).default('Generic').describe('What is known about the service.'),
});

export type ScimSpec = z.output<typeof scim>;
