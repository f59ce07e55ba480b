import { WriteError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { ScimSpec } from '../../config/schema/scim.js';
import type { HttpClient } from '../http/client.js';
import type { Capabilities } from '../../model/capabilities.js';
import type { Member, Target, TargetState } from '../target.js';
import { confirmAccount } from './confirm.js';
import { createConnection } from './connection.js';
import { discoverFeatures, narrowToSchemas } from './features.js';
import { Groups } from './groups.js';
import { failRead } from './paging.js';
import { type Profile, resolveProfile } from './profiles.js';
import type { Service } from './reader.js';
import { UserMapping } from './user-mapping.js';
import { Users } from './users.js';
import { failWrite, ResourceWriter } from './writer.js';

interface Parts {
  readonly service: Service;
  readonly mapping: UserMapping;
  readonly writer: ResourceWriter;
  readonly users: Users;
  readonly groups: Groups;
}

export function open(settings: ScimSpec, spec: Spec, context: RunContext): Target {
  const configured = resolveProfile(settings);
  const connection = createConnection(settings, configured, spec.proxy, context);
  let discovered: Parts | undefined;

  function parts(): Parts {
    if (!discovered) throw new Error('A target must be read before it is written to.');
    return discovered;
  }

  async function read(): Promise<TargetState> {
    discovered = await discover(connection.http, configured, spec, context);
    const { service, mapping, users, groups } = discovered;
    const { profile } = service;
    return {
      capabilities: capabilitiesOf(profile),
      accounts: await users.read(context),
      groups: profile.groups && spec.groups.rules.length > 0 ? await groups.read() : [],
      orgs: [],
      normalise: mapping.normalises ? mapping.normalise : undefined,
      normaliseGroup: profile.groupKeys ? undefined : (values) => ({ ...values, key: undefined }),
    };
  }

  const idsOf = (members: readonly Member[]): string[] => members.map(({ id }) => id);
  return {
    identity: settings.url.replace(/\/+$/, ''),
    get concurrency() {
      return parts().writer.concurrency;
    },
    read: () => read().catch(failRead),
    createOrg: () => Promise.reject(new WriteError('On SCIM an org is only a label, and is never created.')),
    createAccount: (values) => parts().users.create(values).catch(failWrite),
    updateAccount: (before, after) => parts().users.update(before, after).catch(failWrite),
    deleteAccount: ({ id }) => parts().writer.delete('/Users', id).catch(failWrite),
    createGroup: (values) => parts().groups.create(values).catch(failWrite),
    updateGroup: (before, after) => parts().groups.update(before, after).catch(failWrite),
    changeMembers: (id, add, remove) =>
      parts().groups.changeMembers(id, idsOf(add), idsOf(remove)).catch(failWrite),
    deleteGroup: ({ id }) => parts().writer.delete('/Groups', id).catch(failWrite),
    confirm: (id, written) => confirmAccount(parts(), id, written).catch(failWrite),
    close: () => connection.close(),
  };
}

async function discover(
  http: HttpClient,
  configured: Profile,
  spec: Spec,
  { log }: RunContext,
): Promise<Parts> {
  const features = await discoverFeatures(http, configured);
  const profile = await narrowToSchemas(http, configured);
  log.debug({ profile, features }, 'The SCIM service is described');
  const service = { http, profile, features, log };
  const mapping = new UserMapping(profile, spec.users.attributes);
  const writer = new ResourceWriter(service);
  return {
    service,
    mapping,
    writer,
    users: new Users(service, writer, mapping),
    groups: new Groups(service, writer),
  };
}

function capabilitiesOf(profile: Profile): Capabilities {
  return {
    maxAliases: profile.aliases ? Infinity : 0,
    marksListAliases: false,
    marksUnwanted: false,
    userKeys: true,
    undeletion: 'NewAccount',
    groupFields: [],
    names: profile.names,
    orgs: profile.orgs ? 'Label' : 'None',
    suspension: profile.suspension,
    deletion: profile.deletion,
    details: profile.details,
    groups: profile.groups,
    groupAddresses: 'None',
    memberChunk: profile.memberChunk,
  };
}
