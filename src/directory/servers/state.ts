import type { ServerType } from '../../model/server-type.js';
import type { WantedAccount } from '../../model/wanted.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import { parseGeneralizedTime } from '../../model/entry/generalized-time.js';

type State = WantedAccount['state'];

/** One attribute that can switch an entry off. */
interface Switch {
  readonly attribute: Attribute;
  /** `value` is "" when the entry has none. */
  readonly read: (value: string, now: number) => State;
}

const INTEGER = /^-?\d+$/;
const ACCOUNT_DISABLED_BIT = 2;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const MS_PER_DAY = 86_400_000;
// Any other time is a lockout after wrong passwords, which a stranger can cause.
const LOCKED_FOR_GOOD = /^000001010000(00)?Z$/;

const disabledIf = (isOff: boolean): State => (isOff ? 'Disabled' : 'Enabled');

function optional(name: string, read: Switch['read']): Switch {
  return {
    attribute: attributeNamed(name),
    read: (value, now) => (value === '' ? 'Enabled' : read(value, now)),
  };
}

/** Zero and less mean never. Active Directory's other "never" lies 29,000 years ahead. */
function expiry(name: string, toTime: (count: number) => number): Switch {
  return optional(name, (value, now) =>
    INTEGER.test(value) ? disabledIf(Number(value) > 0 && toTime(Number(value)) <= now) : 'Unknown',
  );
}

const flag = (name: string): Switch => optional(name, (value) => disabledIf(value.toLowerCase() === 'true'));

const ACTIVE_DIRECTORY: readonly Switch[] = [
  {
    attribute: attributeNamed('userAccountControl'),
    read: (value) =>
      INTEGER.test(value) ? disabledIf((Number(value) & ACCOUNT_DISABLED_BIT) !== 0) : 'Unknown',
  },
  expiry('accountExpires', (ticks) => ticks / 10_000 - MS_FROM_1601_TO_1970),
];

const OPENLDAP: readonly Switch[] = [
  optional('pwdAccountLockedTime', (value) => disabledIf(LOCKED_FOR_GOOD.test(value))),
  optional('pwdEndTime', (value, now) => {
    const end = parseGeneralizedTime(value);
    return end === undefined ? 'Unknown' : disabledIf(end <= now);
  }),
  expiry('shadowExpire', (days) => days * MS_PER_DAY),
  flag('nsAccountLock'),
];

const SWITCHES: Readonly<Record<ServerType, readonly Switch[]>> = {
  ActiveDirectory: ACTIVE_DIRECTORY,
  OpenLDAP: OPENLDAP,
  Domino: [],
  Other: [...OPENLDAP, flag('loginDisabled'), flag('ds-pwp-account-disabled')],
};

export function stateAttributes(serverType: ServerType): Attribute[] {
  return SWITCHES[serverType].map(({ attribute }) => attribute);
}

export function readState(entry: Entry, serverType: ServerType, now: number): State {
  let state: State = 'Enabled';
  for (const { attribute, read } of SWITCHES[serverType]) {
    const said = read(entry.text(attribute), now);
    if (said === 'Disabled') return said;
    if (said === 'Unknown') state = said;
  }
  return state;
}
