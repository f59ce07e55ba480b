import { WriteError } from '../../common/errors.js';
import type { HttpResponse } from '../http/client.js';
import { isDuplicate, isNotFound, refusal, refusalOfUser, resourceOf } from './answers.js';
import { route, type Api } from './api.js';

interface Creation<T> {
  readonly kind: 'user' | 'group';
  readonly address: string;
  readonly key: string | undefined;
  readonly body: object;
  /** As in `Recent.unsettled`. */
  readonly needs?: string[];
  readonly identify: (resource: T) => { key: string | undefined; address: string };
}

/** Without `resolveConflictAccount`, Google evicts a personal account at the address, whatever the customer chose. */
const PATHS = { user: '/users?resolveConflictAccount=true', group: '/groups' };

/** Creates a user or group. If an earlier attempt made it, that one is returned; someone else's never is. */
export async function createOnce<T extends { id: string }>(api: Api, creation: Creation<T>): Promise<T> {
  const { kind, address, body, needs } = creation;
  const what = `create ${address}`;
  const unsettled = api.recent.unsettled({ needs, takes: address });
  const response = await api.call({ method: 'POST', path: PATHS[kind], body, unsettled });
  if (kind === 'user' && response.status === 202) {
    throw new WriteError(
      `${address} is a personal Google account, which Google has invited to join your organisation. ` +
        'It is synced once its owner accepts. See "Transfer tool for unmanaged users" in the Admin console.',
      { holds: true },
    );
  }
  if (kind === 'user' && response.status === 412) throw refusalOfUser(what, response);
  const created = isDuplicate(response)
    ? await findOwn(api, creation, response)
    : resourceOf<T>(kind, what, response);
  api.recent.noteMade(created.id, address);
  return created;
}

async function findOwn<T>(api: Api, creation: Creation<T>, duplicate: HttpResponse): Promise<T> {
  const { kind, address, key, identify } = creation;
  const what = `create ${address}`;
  const uncertain = duplicate.repeated; // An answer was lost, so the duplicate may well be our own.
  const response = await api.call({
    method: 'GET',
    path: route`/${kind}s/${address}`,
    unsettled: ({ status }) => uncertain && status === 404,
  });
  const found = response.ok ? resourceOf<T>(kind, what, response) : undefined;
  const holder = found && identify(found);
  if (found && holder?.address === address && holder.key === key && (key !== undefined || uncertain))
    return found;

  const isUnexplained = kind === 'user' && isNotFound(response) && !api.recent.wasFreed(address);
  if (!isUnexplained || (await api.find('group', route`/groups/${address}`))) throw refusal(what, duplicate);
  throw new WriteError(
    `${address} is taken by a Google account that your organisation does not manage (${duplicate.describe()}). ` +
      'Invite its owner, or change "Conflicting accounts management", in the Admin console.',
    { holds: true },
  );
}
