// What hosted services refuse, by their own documents, so that it is held and named before any write.
import type { Account, AccountValues, Group, GroupValues } from '../../model/account.js';

export interface ServiceRules {
  /** The user name that the service makes of a text. Where this is set, an address cannot be one. */
  readonly toUserName?: (text: string, isMapped: boolean) => string;
  /** Why it refuses a new value. */
  readonly userName?: (userName: string) => string | undefined;
  readonly displayName?: (name: string) => string | undefined;
  readonly groupName?: (name: string) => string | undefined;
  readonly key?: (key: string) => string | undefined;
  /** What must be unique among accounts, where several user names give the same. */
  readonly loginOf?: (userName: string) => string;
}

const SET_USER_NAME = 'Give another with spec.users.attributes.userName.';

const isReserved = (name: string): boolean => /^(AWSAdministrators|Administrator)$/i.test(name);

export const AWS_RULES: ServiceRules = {
  userName(name) {
    if (isReserved(name)) return `AWS reserves the user name "${name}". ${SET_USER_NAME}`;
    return /\s/.test(name) ? `AWS takes no space in a user name. ${SET_USER_NAME}` : undefined;
  },
  groupName: (name) =>
    isReserved(name) ? `AWS reserves the group name "${name}". Rename or exclude the group.` : undefined,
  key: (key) => (/\s/.test(key) ? 'AWS takes no space in a key. Choose another key attribute.' : undefined),
};

const SLACK_NAME_LENGTH = 21;

export const SLACK_RULES: ServiceRules = {
  toUserName(text, isMapped) {
    const name = (isMapped ? text : text.replace(/@[^@]*$/, ''))
      .toLowerCase()
      .replace(/[^\p{L}\p{N}._-]/gu, '_');
    return isMapped ? name : name.slice(0, SLACK_NAME_LENGTH);
  },
  userName: (name) =>
    name.length > SLACK_NAME_LENGTH
      ? `Slack takes at most ${SLACK_NAME_LENGTH} characters in a user name. ${SET_USER_NAME}`
      : undefined,
  displayName: (name) =>
    name.includes('@')
      ? 'Slack takes no @ in a display name. Change it, or spec.users.attributes.displayName.'
      : undefined,
};

/** A login has at most 39 characters, of which "_" and the enterprise's short code take at least 4. */
const GITHUB_NAME_LENGTH = 35;

const githubLogin = (userName: string): string =>
  userName
    .replace(/^.*\\|@.*$/g, '')
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '-');

export const GITHUB_RULES: ServiceRules = {
  userName: (name) =>
    githubLogin(name).length > GITHUB_NAME_LENGTH
      ? `GitHub's login would have more than 39 characters, with the enterprise's short code. ${SET_USER_NAME}`
      : undefined,
  loginOf: githubLogin,
};

type Refuse<Values, Stored> = (after: Values, before: Stored | undefined) => string | undefined;

const ifNew = <T>(
  value: T | undefined,
  old: T | undefined,
  rule?: (value: T) => string | undefined,
): string | undefined => (value === undefined || value === old ? undefined : rule?.(value));

export function accountRefusals(
  rules: ServiceRules,
  accounts: readonly Account[],
  userNameOf: (values: AccountValues) => string | undefined,
): Refuse<AccountValues, Account> | undefined {
  const { loginOf } = rules;
  if (!rules.userName) return undefined;
  const holders = new Map(
    loginOf && accounts.map((account) => [loginOf(userNameOf(account) ?? ''), account]),
  );

  return (after, before) => {
    const twinOf = (name: string): string | undefined => {
      const twin = loginOf && holders.get(loginOf(name));
      // The planner sees to a holder of the very same name.
      if (!twin || twin.id === before?.id || userNameOf(twin) === name) return undefined;
      return `its login would be the same as that of ${twin.address}. ${SET_USER_NAME}`;
    };
    const displayName = (values?: AccountValues): string | undefined =>
      values?.details?.displayName?.toString();
    return (
      ifNew(
        userNameOf(after),
        before && userNameOf(before),
        (name) => rules.userName?.(name) ?? twinOf(name),
      ) ??
      ifNew(after.key, before?.key, rules.key) ??
      ifNew(displayName(after), displayName(before), rules.displayName)
    );
  };
}

export function groupRefusals(rules: ServiceRules, renames: boolean): Refuse<GroupValues, Group> {
  return (after, before) => {
    if (!renames && before && after.name !== before.name)
      return `the service cannot rename the group "${before.name}". Give it that name again in the directory, or delete it on the service.`;
    return ifNew(after.name, before?.name, rules.groupName) ?? ifNew(after.key, before?.key, rules.key);
  };
}
