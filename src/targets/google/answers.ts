// What Google's answers mean.
import { WriteError, type WriteErrorOptions } from '../../common/errors.js';
import type { Disposition, HttpResponse } from '../http/client.js';

const RATE_REASONS = ['userRateLimitExceeded', 'rateLimitExceeded', 'quotaExceeded'];
const SETUP_REASONS = ['insufficientPermissions', 'accessNotConfigured', 'dailyLimitExceeded'];

/** Google answered, and said no. */
export class Refusal extends WriteError {
  constructor(
    message: string,
    readonly status: number,
    options: WriteErrorOptions,
  ) {
    super(message, options);
  }
}

function errorOf(response: HttpResponse): { code?: number; errors?: { reason?: string }[] } | undefined {
  return (response.json() as { error?: object } | null | undefined)?.error;
}

export function reasonOf(response: HttpResponse): string {
  return errorOf(response)?.errors?.[0]?.reason ?? '';
}

export function isDuplicate(response: HttpResponse): boolean {
  return response.status === 409 && reasonOf(response) !== 'aborted';
}

/** Google's own word that there is no such thing. A gateway's 404 is not. */
export function isNotFound(response: HttpResponse): boolean {
  return response.status === 404 && errorOf(response)?.code === 404;
}

/** A fault of Google's that passes, though it comes as a 400. */
export function isSystemError(response: HttpResponse): boolean {
  return response.status === 400 && /a system error has occurred/i.test(response.text());
}

/** Google reports most rate limits as 403, and a clash of two writes as a 409 that is not a duplicate. */
export function judge(response: HttpResponse): Disposition | undefined {
  if (response.status === 403 && RATE_REASONS.includes(reasonOf(response))) return 'Throttled';
  return response.status === 409 && !isDuplicate(response) ? 'Retry' : undefined;
}

/** `what` completes "Google refused to". */
export function refusal(what: string, response: HttpResponse): Refusal {
  const { status } = response;
  const message = `Google refused to ${what}: ${response.describe()}`;
  // A 200 that holds no resource, a redirect, or a 404 in other words than Google's.
  const isIntercepted = status < 400 || (status === 404 && !isNotFound(response));
  if (isIntercepted) {
    const advice = "That is not Google's answer: check for a proxy that answers in its place.";
    return new Refusal(withAdvice(message, advice), status, { isOutage: true });
  }
  return new Refusal(message, status, {
    fatal: status === 401 || SETUP_REASONS.includes(reasonOf(response)),
    isOutage: response.isOutage || isSystemError(response),
    isConflict: status === 409 || status === 404,
  });
}

/** The same for a write that takes a licence. */
export function refusalOfUser(what: string, response: HttpResponse): Refusal {
  const error = refusal(what, response);
  if (response.status !== 412 || reasonOf(response) !== 'limitExceeded') return error;
  const advice = 'No Workspace licence is free. Buy more, or free some, and run again.';
  return new Refusal(withAdvice(error.message, advice), error.status, { endsKind: true });
}

export function withAdvice(message: string, advice: string): string {
  return `${message.replace(/\.$/, '')}. ${advice}`;
}

/** The resource in a successful answer. A 200 from anything else, such as a proxy's page, is a refusal. */
export function resourceOf<T>(kind: string, what: string, response: HttpResponse): T {
  const body = response.json() as { kind?: unknown } | null | undefined;
  if (response.ok && body?.kind === `admin#directory#${kind}`) return body as T;
  throw refusal(what, response);
}

/** Runs what is left to do after a create, so that its failure tells that the account or group exists. */
export async function afterCreating(createdId: string, rest: () => Promise<void>): Promise<string> {
  try {
    await rest();
    return createdId;
  } catch (error) {
    throw error instanceof WriteError
      ? new WriteError(error.message, { ...error.options, createdId })
      : error;
  }
}

/** Runs the steps in turn. One that is refused spares the rest, and is thrown at the end. */
export async function tryEach(steps: readonly (() => Promise<unknown>)[]): Promise<void> {
  let refused: WriteError | undefined;
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof WriteError) || error.fatal || error.options.isOutage) throw error;
      refused ??= error;
    }
  }
  if (refused) throw refused;
}
