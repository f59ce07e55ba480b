import type { AccountValues, GroupValues } from '../../model/account.js';
import type { Capabilities } from '../../model/capabilities.js';
import { type DetailValue, isSameValue } from '../../model/details.js';
import type { TargetState } from '../../targets/target.js';

/** The values as a sync would write them: without what the target does not hold. */
export function fitAccount(values: AccountValues, { capabilities, normalise }: TargetState): AccountValues {
  const held = Object.entries(values.details ?? {}).filter(([name]) => capabilities.details.includes(name));
  const fitted: AccountValues = {
    ...values,
    key: capabilities.userKeys ? values.key : undefined,
    aliases: values.aliases.slice(0, capabilities.maxAliases),
    ...(capabilities.orgs === 'None' && { org: '' }),
    ...(!capabilities.names && { givenName: '', familyName: '' }),
    details: held.length > 0 ? Object.fromEntries(held) : undefined,
  };
  return normalise?.(fitted) ?? fitted;
}

type Pair = readonly [name: string, written: DetailValue | undefined, found: DetailValue | undefined];

const differing = (pairs: readonly Pair[]): string[] =>
  pairs
    .filter(([, written, found]) => written !== undefined && !isSameValue(written, found))
    .map(([name]) => name);

/** The names of the values that were written, and that the service shows otherwise. */
export function lostOfAccount(written: AccountValues, found: AccountValues, held: Capabilities): string[] {
  return differing([
    ['key', written.key, found.key],
    ['address', written.address, found.address],
    ['aliases', held.maxAliases > 0 ? written.aliases : undefined, found.aliases],
    ['org', held.orgs === 'None' ? undefined : written.org, found.org],
    ['given name', held.names ? written.givenName : undefined, found.givenName],
    ['family name', held.names ? written.familyName : undefined, found.familyName],
    ['suspension', written.suspension !== 'None', found.suspension !== 'None'],
    ['start of the grace period', written.unwantedSince !== undefined, found.unwantedSince !== undefined],
    ...Object.entries(written.details ?? {}).map(([name, value]): Pair => [
      name,
      value,
      found.details?.[name],
    ]),
  ]);
}

export function lostOfGroup(written: GroupValues, found: GroupValues): string[] {
  const fields = ['key', 'name', 'address', 'aliases', 'description', 'owners'] as const;
  return differing(fields.map((field): Pair => [field, written[field], found[field]]));
}
