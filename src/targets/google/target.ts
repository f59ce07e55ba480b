import type { RunContext } from '../../config/context.js';
import { mappingsOf } from '../../config/mappings.js';
import type { GoogleSpec } from '../../config/schema/google.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Warning } from '../../model/problem.js';
import type { Target, TargetState } from '../target.js';
import { judge } from './answers.js';
import { Api, API_ORIGIN } from './api.js';
import { Connections } from './connect.js';
import { capabilitiesOf, describe } from './descriptor.js';
import { GroupKeys } from './group-keys.js';
import { GroupReader } from './group-reader.js';
import { GroupWriter } from './groups.js';
import { orgCreator } from './orgs.js';
import { readDomains, reading, readOrgs } from './read.js';
import { addressRule, normaliseGroup, normaliseNames, ownDomains, refuseGroup } from './rules.js';
import { managesOrgs, scopesFor } from './scopes.js';
import { SignIn } from './sign-in.js';
import { snapshotAccount, snapshotGroup, undeleteAccount, undeleteGroup } from './undelete.js';
import { UserDetails } from './user-details.js';
import { userFieldsOf } from './user-fields.js';
import { UserReader } from './user-reader.js';
import { UserWriter } from './users.js';

/** Enough to use the default quota of 40 requests a second when each takes half a second. */
const CONCURRENCY = 20;

const TRIAL_NOTES = [
  'The account takes a Google Workspace licence while it exists, which a flexible plan bills.',
  'Google lists it among the recently deleted users for 20 days.',
];

interface Side<Reader, Writer> {
  readonly api: Api;
  readonly reader: Reader;
  readonly writer: Writer;
}

interface Customer {
  readonly api: Api;
  readonly users: Side<UserReader, UserWriter>;
  readonly groups: Side<GroupReader, GroupWriter>;
  readonly keys: GroupKeys;
}

/** Google Workspace, through the Directory API. */
export function open(settings: GoogleSpec, spec: Spec, context: RunContext): Target {
  const { customerId, requestsPerMinute } = settings;
  const connections = new Connections(settings, spec.proxy, context);
  const auth = new SignIn(settings, scopesFor(spec), connections, context);
  const client = connections.to(API_ORIGIN, { auth, judge, requestsPerMinute, concurrency: CONCURRENCY });
  const closed = new AbortController();
  const api = new Api(client, customerId ?? 'my_customer', AbortSignal.any([context.signal, closed.signal]));
  const warnings: Warning[] = [];
  const customer = customerOf(api, spec, (warning) => warnings.push(warning));
  const { users, groups } = customer;

  return {
    identity: describe(settings, spec).identity(context.folder),
    concurrency: CONCURRENCY,
    trialNotes: TRIAL_NOTES,
    read: () => reading(readState(customer, spec, context)),
    readAccount: (id) => reading(users.reader.account(id)),
    readGroup: (id) => reading(groups.reader.group(id)),
    createOrg: orgCreator(api),
    createAccount: (values) => users.writer.create(values),
    updateAccount: (before, after) => users.writer.update(before, after),
    deleteAccount: (account) => users.writer.delete(account),
    createGroup: (values) => groups.writer.create(values),
    updateGroup: (before, after) => groups.writer.update(before, after),
    changeMembers: (id, add, remove) => groups.writer.changeMembers(id, add, remove),
    deleteGroup: (group) => groups.writer.delete(group),
    snapshotAccount: (account) => snapshotAccount(api, account),
    snapshotGroup: (group) => snapshotGroup(groups.reader, group),
    undeleteAccount: (account, snapshot) => undeleteAccount(users, account, snapshot),
    undeleteGroup: (group, snapshot) => undeleteGroup(groups, group, snapshot),
    takeWarnings: () => warnings.splice(0),
    close() {
      closed.abort();
      return connections.close();
    },
  };
}

function customerOf(api: Api, spec: Spec, warn: (warning: Warning) => void): Customer {
  const keys = new GroupKeys(spec.target.google?.overrides?.groupKeys ?? true, warn);
  const userReader = new UserReader(api, new UserDetails(userFieldsOf(mappingsOf(spec)).fields, warn));
  const groupReader = new GroupReader(api, spec, keys);
  return {
    api,
    keys,
    users: { api, reader: userReader, writer: new UserWriter(api, userReader) },
    groups: { api, reader: groupReader, writer: new GroupWriter(api, groupReader, keys) },
  };
}

async function readState(
  { api, users, groups, keys }: Customer,
  spec: Spec,
  context: RunContext,
): Promise<TargetState> {
  const { details } = users.reader;
  const domains = readDomains(api);
  const [accounts, found, orgs] = await Promise.all([
    users.reader.all((count) => context.progress('target', count)),
    domains.then((list) => groups.reader.all(ownDomains(list))),
    managesOrgs(spec) ? readOrgs(api) : [],
  ]);
  const keepsKeys = keys.areUsed;
  return {
    capabilities: capabilitiesOf(spec),
    accounts,
    groups: found,
    orgs,
    refuseAddress: addressRule(await domains),
    refuseAccount: (after, before) => details.refuse(after, before),
    refuseGroup,
    normalise: (values) => ({
      ...values,
      ...normaliseNames(values),
      details: details.normalise(values.details),
    }),
    normaliseGroup: (values) => ({
      ...normaliseGroup(values),
      ...(!keepsKeys && { key: undefined }),
      // Google would take an address of its own for a user or a group.
      ...(values.contacts && {
        contacts: values.contacts.filter((address) => groups.reader.isOutside(address)),
      }),
    }),
  };
}
