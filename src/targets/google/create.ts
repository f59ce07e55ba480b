import type { HttpResponse } from '../http/client.js';
import { isDuplicate, refusal, resourceOf, route, type Api } from './api.js';
import type { Recent } from './recent.js';

interface Creation<T> {
  readonly kind: 'user' | 'group';
  readonly address: string;
  readonly key: string | undefined;
  readonly body: object;
  /** As in `Recent.unsettled`. */
  readonly needs?: string[];
  readonly identify: (resource: T) => { key: string | undefined; address: string };
}

/** Creates a user or group. If an earlier attempt made it, that one is returned; someone else's never is. */
export async function createOnce<T extends { id: string }>(
  api: Api,
  recent: Recent,
  { kind, address, key, body, needs, identify }: Creation<T>,
): Promise<T> {
  const what = `create ${address}`;
  const unsettled = recent.unsettled({ needs, takes: address });

  async function findOwn(duplicate: HttpResponse): Promise<T> {
    const uncertain = duplicate.repeated; // An answer was lost, so the duplicate may well be our own.
    const path = route`/${kind}s/${address}`;
    const response = await api.call({
      method: 'GET',
      path,
      unsettled: ({ status }) => uncertain && status === 404,
    });
    const found = response.ok ? resourceOf<T>(kind, what, response) : undefined;
    const holder = found && identify(found);
    if (found && holder?.address === address && holder.key === key && (key !== undefined || uncertain))
      return found;
    throw refusal(what, duplicate);
  }

  const response = await api.call({ method: 'POST', path: `/${kind}s`, body, unsettled });
  const created = isDuplicate(response) ? await findOwn(response) : resourceOf<T>(kind, what, response);
  recent.noteMade(created.id);
  return created;
}
