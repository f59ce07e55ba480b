import { normaliseAddress } from '../../model/address.js';
import type { HttpResponse } from '../http/client.js';
import { isDuplicate, refusal, route, type Api } from './api.js';
import type { Recent } from './recent.js';

/** Adds and removes the aliases of users, or of groups. */
export class Aliases {
  constructor(
    private readonly api: Api,
    private readonly recent: Recent,
    private readonly collection: 'users' | 'groups',
  ) {}

  async add(id: string, alias: string): Promise<void> {
    const path = route`/${this.collection}/${id}/aliases`;
    const unsettled = this.recent.unsettled({ needs: [id], takes: alias });
    const recover = (): Promise<HttpResponse | undefined> => this.find(id, alias);
    const response = await this.api.call({ method: 'POST', path, body: { alias }, unsettled, recover });
    if (response.ok || (isDuplicate(response) && (await recover()))) return;
    throw refusal(`add the alias ${alias}`, response);
  }

  /** An alias that is already gone is a success, unless a rename has only just made it. */
  async remove(id: string, alias: string): Promise<void> {
    const response = await this.api.call({
      method: 'DELETE',
      path: route`/${this.collection}/${id}/aliases/${alias}`,
      unsettled: (answer) => isGone(answer) && !answer.repeated && this.recent.wasMade(alias),
    });
    if (!response.ok && !isGone(response)) throw refusal(`remove the alias ${alias}`, response);
    this.recent.noteFreed(alias);
  }

  /** An answer that stands for the alias having been added, if it has. */
  private async find(id: string, alias: string): Promise<HttpResponse | undefined> {
    const response = await this.api.call({ method: 'GET', path: route`/${this.collection}/${id}/aliases` });
    const { aliases = [] } = (response.json() ?? {}) as { aliases?: { alias: string }[] };
    return aliases.some((entry) => normaliseAddress(entry.alias) === alias) ? response : undefined;
  }
}

function isGone(response: HttpResponse): boolean {
  return response.status === 404 || (response.status === 400 && response.text().includes('resource_id'));
}
