// The parts of an account that a write can lose one by one, and what to tell the administrator of each.
import type { AccountValues } from '../../model/account.js';
import { type DetailValue, formatValue, isEmptyValue, isSameValue } from '../../model/details.js';
import { formatPath } from '../../config/issue.js';
import { quote } from '../http/message.js';
import type { Detail } from './details.js';
import { FIELD, override, type Overrides, type Profile } from './profiles.js';

/** As the service shows an account, with its primary email, or else the first. */
export interface Stored {
  readonly account: AccountValues;
  readonly email: string;
}

export interface Advice {
  readonly text: string;
  readonly overrides?: Overrides;
}

export interface Aspect {
  readonly name: string;
  /** Its loss leaves a leaver active, loses mail or mistakes one person for another. */
  readonly isGrave?: boolean;
  /** Nothing where it is not managed. */
  valueIn(values: AccountValues): DetailValue | undefined;
  /** A loss that the value itself does not show. */
  isSpoilt?(written: AccountValues, stored: Stored): boolean;
  /** `dropped` names all the aspects that have been dropped so far. */
  advise(written: AccountValues, stored: Stored, dropped: ReadonlySet<string>): Advice;
}

/** One aspect that a write changes. A service may keep it in a create, and yet be unable to set or clear it. */
export interface AspectChange {
  readonly aspect: Aspect;
  readonly kind: string;
}

export type AspectKinds = Record<'create' | 'set' | 'clear', AspectChange>;

export function aspectsOf(profile: Profile, details: readonly Detail[]): AspectKinds[] {
  const aspects = [
    ADDRESS,
    ...(profile.userKeys === false ? [] : [{ ...KEY, isGrave: profile.userKeys === true }]),
    ...(profile.aliases ? [ALIASES] : []),
    ...(profile.suspension ? [SUSPENSION] : []),
    ...(profile.names ? [nameAspect('givenName'), nameAspect('familyName')] : []),
    ...(profile.orgs ? [ORG] : []),
    ...details.map((detail) => detailAspect(detail, details, profile)),
  ];
  return aspects.map((aspect, index) => {
    const change = (verb: string): AspectChange => ({ aspect, kind: `${verb} ${aspect.name} ${index}` });
    return { create: change('create'), set: change('set'), clear: change('clear') };
  });
}

/** Without `before`, those of a create. */
export function changesOf(
  aspects: readonly AspectKinds[],
  before: AccountValues | undefined,
  after: AccountValues,
): AspectChange[] {
  const changes: AspectChange[] = [];
  for (const { create, set, clear } of aspects) {
    const from = before && set.aspect.valueIn(before);
    const to = set.aspect.valueIn(after);
    if (to === undefined || isSameValue(from, to)) continue;
    const shrinks =
      typeof from === 'object' && typeof to === 'object' && from.some((one) => !to.includes(one));
    changes.push(before ? (isEmptyValue(to) || shrinks ? clear : set) : create);
  }
  return changes;
}

export function isLost({ aspect }: AspectChange, written: AccountValues, stored: Stored): boolean {
  const { account, email } = stored;
  // Beside a user name that was rewritten, the right email reads as an alias.
  const isRewritten = email === written.address && account.address !== email;
  const shown = isRewritten
    ? { ...account, aliases: account.aliases.filter((one) => one !== email) }
    : account;
  return (
    !isSameValue(aspect.valueIn(written), aspect.valueIn(shown)) ||
    aspect.isSpoilt?.(written, stored) === true
  );
}

const hasAliasAsEmail = ({ aliases }: AccountValues, { email }: Stored): boolean => aliases.includes(email);

const ALIASES: Aspect = {
  name: 'aliases',
  isGrave: true,
  valueIn: ({ aliases }) => aliases,
  isSpoilt: hasAliasAsEmail,
  advise(written, stored) {
    const missing = written.aliases.filter((alias) => !stored.account.aliases.includes(alias));
    const isSome = missing.length > 0 && missing.length < written.aliases.length;
    if (isSome && !hasAliasAsEmail(written, stored)) {
      return {
        text: `It dropped ${quote(missing.join(', '))}. Make it accept that alias, or leave the alias out with spec.users.exclusions.`,
      };
    }
    return {
      text: `It dropped aliases (further emails). Set ${FIELD}.profile to the service's own, such as Keycloak, or set ${override('aliases')}: false.`,
      overrides: { aliases: false },
    };
  },
};

const hasOtherEmail = ({ address }: AccountValues, { email }: Stored): boolean =>
  email !== '' && email !== address;

const ADDRESS: Aspect = {
  name: 'address',
  isGrave: true,
  valueIn: ({ address }) => address,
  isSpoilt: (written, stored) => hasOtherEmail(written, stored) && !hasAliasAsEmail(written, stored),
  advise(written, stored, dropped) {
    if (hasAliasAsEmail(written, stored)) return ALIASES.advise(written, stored, dropped);
    if (hasOtherEmail(written, stored) || stored.email === '')
      return {
        text: `It holds "${quote(stored.email || stored.account.address)}". Allow user names and emails to be changed through SCIM.`,
      };
    return {
      text: `It holds the user name "${quote(stored.account.address)}". If it rewrites or fixes them, set ${override('userName')}: Rewritten.`,
      overrides: { userName: 'Rewritten' },
    };
  },
};

const KEY: Aspect = {
  name: 'key',
  valueIn: ({ key }) => key ?? '',
  advise: () => ({
    text:
      'It dropped the key (externalId), without which a rename becomes a deletion and a creation. ' +
      `Make the service store it, or set ${override('userKeys')}: false to match accounts by address. ` +
      'In Keycloak, add a user profile attribute with the annotation kc.scim.schema.attribute = externalId.',
    overrides: { userKeys: false },
  }),
};

const SUSPENSION: Aspect = {
  name: 'suspension',
  isGrave: true,
  valueIn: ({ suspension }) => (suspension === 'None' ? '' : 'suspended'),
  advise: ({ suspension }) => ({
    text:
      `It left the account ${suspension === 'None' ? 'suspended' : 'active'}. Try ${override('update')}: Put; ` +
      `if it cannot suspend at all, set ${override('suspension')}: false.`,
    overrides: { suspension: false },
  }),
};

const switchOff = (name: 'orgs' | 'names'): Advice => ({
  text: `Make the service store it, or set ${override(name)}: false.`,
  overrides: { [name]: false },
});

const ORG: Aspect = { name: 'org', valueIn: ({ org }) => org, advise: () => switchOff('orgs') };

const nameAspect = (part: 'givenName' | 'familyName'): Aspect => ({
  name: 'name',
  valueIn: (values) => values[part],
  advise: () => switchOff('names'),
});

function detailAspect(
  { name, mapping, isShorthand }: Detail,
  all: readonly Detail[],
  profile: Profile,
): Aspect {
  return {
    name,
    valueIn: ({ details }) => details?.[name],
    advise(written, { account }, dropped) {
      const lowered = formatValue(written.details?.[name]).toLowerCase();
      if (name === 'userName' && account.details?.userName === lowered)
        return {
          text: `It is stored in lower case. Set ${override('userName')}: LowerCase.`,
          overrides: { userName: 'LowerCase' },
        };
      // Each list holds the earlier losses too, so that the last advice is whole.
      const gone = all.filter((one) => one.name === name || dropped.has(one.name));
      const skipped = gone.filter((one) => !one.isShorthand).map((one) => one.name);
      const overrides = isShorthand
        ? { details: profile.details.filter((held) => !gone.some((one) => one.name === held)) }
        : { skipMappings: [...profile.skipMappings, ...skipped] };
      const setting = isShorthand
        ? `leave it out of ${override('details')}`
        : `list it in ${override('skipMappings')}`;
      return {
        text: `Make the service store it, remove ${formatPath(mapping.path)}, or ${setting}.`,
        overrides,
      };
    },
  };
}
