import type { HttpResponse } from '../http/client.js';
import { isDuplicate } from './api.js';

/** What this run has just made or freed, which explains refusals that will pass by themselves. */
export class Recent {
  /** Ids of users and groups, addresses, and org paths. */
  private readonly made = new Set<string>();
  private readonly freed = new Set<string>();

  noteMade(...names: string[]): void {
    for (const name of names) this.made.add(name);
  }

  wasMade(name: string): boolean {
    return this.made.has(name);
  }

  noteFreed(...addresses: string[]): void {
    for (const address of addresses) this.freed.add(address);
  }

  /** For `Call.unsettled`: the call `needs` things to exist, and `takes` an address. */
  unsettled({
    needs = [],
    takes,
  }: {
    needs?: string[];
    takes?: string;
  }): (response: HttpResponse) => boolean {
    return (response) => {
      if (isDuplicate(response)) return takes !== undefined && this.freed.has(takes);
      if (response.text().includes('creation is not complete')) return true;
      const missing =
        response.status === 404 || response.status === 403 || response.text().includes('INVALID_OU_ID');
      return missing && needs.some((name) => this.wasMade(name));
    };
  }
}
