import type { AccountValues } from '../model/account.js';
import { isPlaceholder, type MemberWrite, type Write } from '../plan/step.js';
import type { Target } from '../targets/target.js';

export type SingleWrite = Exclude<Write, MemberWrite>;

/** Sends writes to a target, putting the ids of what it has created in place of their placeholders. */
export class Writer {
  readonly #ids = new Map<string, string>();

  constructor(private readonly target: Target) {}

  /** Undefined for something that was to be created and was not. */
  realId(id: string): string | undefined {
    return isPlaceholder(id) ? this.#ids.get(id) : id;
  }

  async send(write: SingleWrite): Promise<void> {
    const { target } = this;
    switch (write.action) {
      case 'createOrg':
        return target.createOrg(write.org);
      case 'createAccount':
        return void this.#ids.set(write.id, await target.createAccount(write.after));
      case 'updateAccount':
        return target.updateAccount(
          { ...write.before, id: this.#existingId(write.before.id) },
          this.#withRealManager(write.after),
        );
      case 'deleteAccount':
        return target.deleteAccount(write.before);
      case 'createGroup':
        return void this.#ids.set(write.id, await target.createGroup(write.after));
      case 'updateGroup':
        return target.updateGroup(write.before, write.after);
      case 'deleteGroup':
        return target.deleteGroup(write.before);
    }
  }

  #withRealManager(values: AccountValues): AccountValues {
    const manager = values.details?.manager;
    return manager
      ? { ...values, details: { ...values.details, manager: this.#existingId(manager) } }
      : values;
  }

  #existingId(id: string): string {
    const real = this.realId(id);
    if (real === undefined) throw new Error('A write ran before the create that it depends on.');
    return real;
  }
}

/** Completes "Could not …". */
export function describeWrite(write: SingleWrite): { text: string; address?: string } {
  if (write.action === 'createOrg') return { text: `create the org ${write.org}` };
  const subject = 'before' in write ? write.before : write.after;
  const verb = write.action.replace(/Account|Group/, '');
  return {
    text: `${verb} ${'name' in subject ? `the group ${subject.name}` : subject.address}`,
    address: subject.address,
  };
}
