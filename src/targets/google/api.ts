import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SignInError, WriteError } from '../../common/errors.js';
import { HttpError, type HttpClient, type HttpRequest, type HttpResponse } from '../http/client.js';
import { ReadBack, type CheckedWrite } from '../read-back.js';
import { isNotFound, isSystemError, Refusal, refusal, resourceOf } from './answers.js';
import { explain } from './connect.js';
import { Recent } from './recent.js';
import { SETTLE_WAITS_MS } from './waits.js';

export const API_ORIGIN = 'https://admin.googleapis.com';
const BASE_PATH = '/admin/directory/v1';

export interface Call extends Pick<HttpRequest, 'method' | 'path' | 'recover'> {
  readonly body?: object;
  /** Whether a refusal may only mean that an earlier write has not arrived everywhere. */
  readonly unsettled?: (response: HttpResponse) => boolean;
}

/** A path with each value percent-encoded. */
export function route(texts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(texts, ...values.map(encodeURIComponent));
}

/** The Directory API of one customer. */
export class Api {
  readonly recent = new Recent();
  private readonly readBack = new ReadBack((milliseconds) => this.pause(milliseconds), SETTLE_WAITS_MS);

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
        const mayPass = !response.ok && (isSystemError(response) || unsettled?.(response));
        if (!mayPass || !(await this.wait(waitMs))) break;
        const { repeated } = response;
        response = await this.client.request(request);
        response.repeated ||= repeated;
      }
      return response;
    } catch (error) {
      if (error instanceof WriteError) throw error;
      if (error instanceof SignInError) throw new Refusal(explain(error), 401, { fatal: true });
      throw new WriteError(explain(error), error instanceof HttpError ? error.options : {});
    }
  }

  /** The resource at a path, or nothing if Google says that there is none. */
  async find<T>(kind: string, path: string, unsettled?: Call['unsettled']): Promise<T | undefined> {
    const response = await this.call({ method: 'GET', path, unsettled });
    return isNotFound(response) ? undefined : resourceOf<T>(kind, `show the ${kind}`, response);
  }

  /** Reads until the result passes, or the time for settling is over. Returns the last. */
  async settle<T>(read: () => Promise<T>, passes: (result: T) => boolean): Promise<T> {
    let result = await read();
    for (const waitMs of SETTLE_WAITS_MS) {
      if (passes(result)) break;
      await this.pause(waitMs);
      result = await read();
    }
    return result;
  }

  /** Sends a write, and reads it back if it is the first of its kind. `what` is as for a refusal. */
  write<Sent>(
    what: string,
    write: Omit<CheckedWrite<Sent>, 'onLoss'> & Partial<CheckedWrite<Sent>>,
  ): Promise<Sent> {
    return this.readBack.write({ onLoss: (lost) => Promise.reject(notKept(what, lost)), ...write });
  }

  /** Deletes a user or group. One that is already gone is a success. */
  async delete(kind: 'user' | 'group', id: string, what: string): Promise<void> {
    const path = route`/${kind}s/${id}`;
    const kinds = [`${kind} deletion`];
    await this.write(what, {
      kinds,
      send: async () => {
        // A 404 for what was only just made would leave it behind.
        const isLate = this.recent.unsettled({ needs: [id] });
        const unsettled = (answer: HttpResponse): boolean => !answer.repeated && isLate(answer);
        const response = await this.call({ method: 'DELETE', path, unsettled });
        if (response.ok || isNotFound(response)) return response;
        throw refusal(what, response);
      },
      doubts: (response) => !response.ok || response.isHtml,
      read: async () => {
        const found = await this.find<{ deletionTime?: string }>(kind, path);
        return found && !found.deletionTime ? kinds : [];
      },
    });
    this.recent.noteDeleted(id);
  }

  /** Gives out turns at least `gapMs` apart, for the limits that Google sets by the second. */
  turns(gapMs: number): () => Promise<void> {
    let free = Promise.resolve(true);
    return async () => {
      const turn = free;
      free = turn.then(() => this.wait(gapMs));
      if (!(await turn)) throw interrupted();
    };
  }

  private async pause(milliseconds: number): Promise<void> {
    if (!(await this.wait(milliseconds))) throw interrupted();
  }

  /** False if the run was interrupted. */
  private wait(milliseconds: number): Promise<boolean> {
    return sleep(milliseconds, true, { signal: this.signal }).catch(() => false);
  }
}

export function notKept(what: string, lost: readonly string[]): WriteError {
  return new WriteError(
    `Google accepted the request to ${what}, but this does not show: ${lost.join(', ')}. ` +
      'It can take ten minutes, and the next run looks again. If it lasts, check for a tool that undoes it.',
  );
}

const interrupted = (): WriteError => new WriteError('The run was interrupted.');
