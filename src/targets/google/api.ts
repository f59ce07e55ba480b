import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WriteError } from '../../common/errors.js';
import {
  HttpError,
  type HttpClient,
  type HttpRequest,
  type HttpResponse,
  type Disposition,
} from '../http/client.js';
import { explain } from './connect.js';
import { SignInError } from './sign-in.js';

export const API_ORIGIN = 'https://admin.googleapis.com';
const BASE_PATH = '/admin/directory/v1';

const RATE_REASONS = ['userRateLimitExceeded', 'rateLimitExceeded', 'quotaExceeded'];
const SETUP_REASONS = ['insufficientPermissions', 'accessNotConfigured', 'dailyLimitExceeded'];

/** A write takes a while to reach all of Google's servers. These waits add up to half a minute. */
const SETTLE_WAITS_MS = [500, 1000, 2000, 4000, 8000, 16_000];

export interface Call extends Pick<HttpRequest, 'method' | 'path' | 'recover'> {
  readonly body?: object;
  /** Whether a refusal may only mean that an earlier write has not arrived everywhere. */
  readonly unsettled?: (response: HttpResponse) => boolean;
}

/** A path with each value percent-encoded. */
export function route(texts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(texts, ...values.map(encodeURIComponent));
}

export function reasonOf(response: HttpResponse): string {
  const body = response.json() as { error?: { errors?: { reason?: string }[] } } | null | undefined;
  return body?.error?.errors?.[0]?.reason ?? '';
}

export function isDuplicate(response: HttpResponse): boolean {
  return response.status === 409 && reasonOf(response) !== 'aborted';
}

/** Google reports most rate limits as 403, and a clash of two writes as a 409 that is not a duplicate. */
export function judge(response: HttpResponse): Disposition | undefined {
  if (response.status === 403 && RATE_REASONS.includes(reasonOf(response))) return 'Throttled';
  return response.status === 409 && !isDuplicate(response) ? 'Retry' : undefined;
}

/** The Directory API of one customer. */
export class Api {
  constructor(
    private readonly client: HttpClient,
    readonly customer: string,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  /** The last answer, whatever its status. Throws WriteError where none came. */
  async call({ body, unsettled, ...rest }: Call): Promise<HttpResponse> {
    const request = { ...rest, path: BASE_PATH + rest.path, body: body && JSON.stringify(body) };
    try {
      let response = await this.client.request(request);
      for (const waitMs of SETTLE_WAITS_MS) {
        if (response.ok || !unsettled?.(response) || !(await this.wait(waitMs))) break;
        const { repeated } = response;
        response = await this.client.request(request);
        response.repeated ||= repeated;
      }
      return response;
    } catch (error) {
      const fatal = error instanceof SignInError || (error instanceof HttpError && error.fatal);
      throw new WriteError(explain(error), { fatal });
    }
  }

  /** Gives out turns at least `gapMs` apart, for the limits that Google sets by the second. */
  turns(gapMs: number): () => Promise<void> {
    let free = Promise.resolve(true);
    return async () => {
      const turn = free;
      free = turn.then(() => this.wait(gapMs));
      if (!(await turn)) throw new WriteError('The run was interrupted.');
    };
  }

  /** False if the run was interrupted. */
  private wait(milliseconds: number): Promise<boolean> {
    return sleep(milliseconds, true, { signal: this.signal }).catch(() => false);
  }
}

/** `what` completes "Google refused to". */
export function refusal(what: string, response: HttpResponse): WriteError {
  const fatal = response.status === 401 || SETUP_REASONS.includes(reasonOf(response));
  return new WriteError(`Google refused to ${what}: ${response.describe()}`, { fatal });
}

/** The resource in a successful answer. A 200 from anything else, such as a proxy's page, is a refusal. */
export function resourceOf<T>(kind: string, what: string, response: HttpResponse): T {
  const body = response.json() as { kind?: unknown } | null | undefined;
  if (response.ok && body?.kind === `admin#directory#${kind}`) return body as T;
  throw refusal(what, response);
}
