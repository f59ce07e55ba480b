import { WriteError } from '../../common/errors.js';
import { afterCreating } from './answers.js';
import { notKept, type Api } from './api.js';
import type { Part } from './user-change.js';
import type { UserDetails } from './user-details.js';
import type { User } from './user-resource.js';

export interface UserWrite {
  /** As for a refusal. */
  readonly what: string;
  readonly parts: readonly Part[];
  readonly send: () => Promise<User>;
  readonly find: (id: string) => Promise<User | undefined>;
}

/** Sends a create or update of a user, and fails unless it shows. A field that Google never keeps is only warned of. */
export async function writeUser(api: Api, details: UserDetails, write: UserWrite): Promise<User> {
  const { what, send, find } = write;
  const isDropped = ({ field }: Part): boolean => field !== undefined && details.isDropped(field);
  const lacking = (user: User | undefined): Part[] =>
    write.parts.filter((part) => !(user && part.shows(user)) && !isDropped(part));
  const kinds = write.parts.filter((part) => !isDropped(part)).map(({ kind }) => kind);
  const isCreate = kinds.includes('account');

  let found: User | undefined;
  const read = async (answer: User): Promise<string[]> => {
    const look = async (): Promise<void> => void (found = await find(answer.id));
    await (isCreate ? afterCreating(answer.id, look) : look());
    const missing = lacking(found);
    // Where the rest has arrived, what the answer lacked too is not just late.
    if (missing.length < kinds.length)
      for (const part of missing) if (part.field && !part.shows(answer)) details.drop(part.field);
    return missing.filter((part) => !isDropped(part)).map(({ kind }) => kind);
  };
  const onLoss = (_: unknown, answer: User): void => {
    const lost = lacking(found).filter(({ field }) => !(found && field && details.drop(field)));
    if (lost.length === 0) return;
    const { message } = notKept(what, found ? lost.map(({ kind }) => kind) : ['the account']);
    throw new WriteError(message, isCreate && found ? { createdId: answer.id } : {});
  };

  const user = await api.write(what, {
    kinds,
    send,
    doubts: (answer) => lacking(answer).length > 0,
    read,
    onLoss,
  });
  if (write.parts.some((part) => part.shows(user) || !isDropped(part))) return user;
  throw new WriteError(
    `Google accepted the request to ${what}, but keeps none of its fields. Mend or remove their mappings.`,
  );
}
