import { parentOrg } from '../../model/org.js';
import type { HttpResponse } from '../http/client.js';
import { resourceOf, route, type Api } from './api.js';
import type { Recent } from './recent.js';

/** Google allows one org unit to be created each second. */
const CREATION_GAP_MS = 1050;

export function orgCreator(api: Api, recent: Recent): (org: string) => Promise<void> {
  const turn = api.turns(CREATION_GAP_MS);
  const path = route`/customer/${api.customer}/orgunits`;

  async function find(levels: string[]): Promise<HttpResponse | undefined> {
    const response = await api.call({
      method: 'GET',
      path: [path, ...levels.map(encodeURIComponent)].join('/'),
    });
    return response.ok ? response : undefined;
  }

  return async (org) => {
    await turn();
    const levels = org.split('/');
    const parentOrgUnitPath = `/${parentOrg(org)}`;
    const response = await api.call({
      method: 'POST',
      path,
      body: { name: levels.at(-1), parentOrgUnitPath },
      unsettled: recent.unsettled({ needs: [parentOrgUnitPath] }),
    });
    // An earlier attempt, or another sync, may have made it. Google's refusal does not tell.
    resourceOf(
      'orgUnit',
      `create the org unit /${org}`,
      response.ok ? response : ((await find(levels)) ?? response),
    );
    recent.noteMade(`/${org}`);
  };
}
