import type { HttpResponse } from '../http/client.js';
import { isDuplicate } from './answers.js';

/** The slowest write, a rename, takes up to ten minutes. */
const RECENT_MS = 15 * 60_000;

/** Names that are forgotten after a while, since a watching sync lives for days. */
class FadingSet {
  /** Oldest first. */
  private readonly times = new Map<string, number>();

  add(names: readonly string[]): void {
    const now = performance.now();
    for (const [name, time] of this.times) {
      if (now - time < RECENT_MS) break;
      this.times.delete(name);
    }
    for (const name of names) {
      this.times.delete(name);
      this.times.set(name, now);
    }
  }

  delete(name: string): void {
    this.times.delete(name);
  }

  has(name: string): boolean {
    return performance.now() - (this.times.get(name) ?? -Infinity) < RECENT_MS;
  }
}

/** What has just been made or freed, which explains refusals that will pass by themselves. */
export class Recent {
  /** Ids of users and groups, addresses, org paths and memberships. */
  private readonly made = new FadingSet();
  private readonly freed = new FadingSet();
  /** Ids of users whose markers were written. */
  private readonly updated = new FadingSet();

  noteMade(...names: string[]): void {
    this.made.add(names);
  }

  /** So that nobody waits for it to show. */
  noteDeleted(id: string): void {
    this.made.delete(id);
    this.updated.delete(id);
  }

  wasMade(name: string): boolean {
    return this.made.has(name);
  }

  noteUpdated(id: string): void {
    this.updated.add([id]);
  }

  wasUpdated(id: string): boolean {
    return this.updated.has(id);
  }

  noteFreed(...addresses: string[]): void {
    this.freed.add(addresses);
  }

  wasFreed(address: string): boolean {
    return this.freed.has(address);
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
      if (isDuplicate(response)) return takes !== undefined && this.wasFreed(takes);
      if (response.text().includes('creation is not complete')) return true;
      const missing =
        response.status === 404 || response.status === 403 || response.text().includes('INVALID_OU_ID');
      return missing && needs.some((name) => this.wasMade(name));
    };
  }
}
