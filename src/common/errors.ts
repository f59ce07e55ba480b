import { redact } from './redaction.js';

/** The manifest, an argument or a reference is wrong. Thrown before any connection opens; exit code 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A side could not be read in full, so nothing may be written. The message gives the cause and the fix. */
export class ReadError extends Error {
  override name = 'ReadError';
}

/** The target refused one write. `fatal` means that no other write can succeed either. */
export class WriteError extends Error {
  override name = 'WriteError';
  readonly fatal: boolean;

  constructor(message: string, options: { fatal?: boolean } = {}) {
    super(message);
    this.fatal = options.fatal ?? false;
  }
}

/** What was thrown, as text that holds no secret. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return redact(error instanceof Error ? error.message : String(error));
}

/** The `code` of a system or library error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
