import type { RunContext } from '../../config/context.js';
import type { GoogleSpec } from '../../config/schema/google.js';
import type { Spec } from '../../config/schema/manifest.js';
import { domainOf, normaliseAddress } from '../../model/address.js';
import type { Capabilities } from '../../model/capabilities.js';
import type { Target } from '../target.js';
import { Api, API_ORIGIN, judge } from './api.js';
import { Connections } from './connect.js';
import { GroupWriter } from './groups.js';
import { orgCreator } from './orgs.js';
import { readCustomer } from './read.js';
import { Recent } from './recent.js';
import { addressRule, MAX_ALIASES, normalise, normaliseGroup } from './rules.js';
import { scopesFor } from './scopes.js';
import { SignIn } from './sign-in.js';
import { GOOGLE_DETAILS } from './user-resource.js';
import { UserWriter } from './users.js';

/** Enough to use the default quota of 40 requests a second when each takes half a second. */
const CONCURRENCY = 20;

const CAPABILITIES: Capabilities = {
  maxAliases: MAX_ALIASES,
  marksListAliases: false,
  marksUnwanted: false,
  userKeys: true,
  undeletion: 'SameAccount',
  groupFields: [],
  names: true,
  orgs: 'Tree',
  suspension: true,
  deletion: 'Deletes',
  details: GOOGLE_DETAILS,
  groups: true,
  groupAddresses: 'Required',
  memberChunk: 10,
};

/** Google Workspace, through the Directory API. */
export function open(settings: GoogleSpec, spec: Spec, context: RunContext): Target {
  const { adminEmail = '', customerId, requestsPerMinute } = settings;
  const connections = new Connections(settings, spec.proxy, context);
  const auth = new SignIn(settings, scopesFor(spec), connections, context);
  const client = connections.to(API_ORIGIN, { auth, judge, requestsPerMinute, concurrency: CONCURRENCY });
  const closed = new AbortController();
  const api = new Api(client, customerId ?? 'my_customer', AbortSignal.any([context.signal, closed.signal]));
  const recent = new Recent();
  const users = new UserWriter(api, recent);
  const groups = new GroupWriter(api, recent);

  return {
    identity: `google:${customerId ?? domainOf(normaliseAddress(adminEmail))}`,
    concurrency: CONCURRENCY,
    async read() {
      const { domains, ...contents } = await readCustomer(api, spec, context);
      return {
        ...contents,
        capabilities: CAPABILITIES,
        refuseAddress: addressRule(domains),
        normalise,
        normaliseGroup,
      };
    },
    createOrg: orgCreator(api, recent),
    createAccount: (values) => users.create(values),
    updateAccount: (before, after) => users.update(before, after),
    deleteAccount: (account) => users.delete(account),
    createGroup: (values) => groups.create(values),
    updateGroup: (before, after) => groups.update(before, after),
    changeMembers: (id, add, remove) => groups.changeMembers(id, add, remove),
    deleteGroup: (group) => groups.delete(group),
    close() {
      closed.abort();
      return connections.close();
    },
  };
}
