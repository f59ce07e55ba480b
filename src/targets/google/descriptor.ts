import type { GoogleSpec } from '../../config/schema/google.js';
import type { TargetDescriptor } from '../../config/target-descriptor.js';
import { domainOf, normaliseAddress } from '../../model/address.js';

export function describe({ adminEmail, customerId }: GoogleSpec): TargetDescriptor {
  const domain = adminEmail && domainOf(normaliseAddress(adminEmail));
  return {
    identity: () => `google:${customerId ?? domain}`,
    place: () => `google:${domain ?? customerId}`,
    secretFields: ['target.google.serviceAccountKey'],
    capabilities: { orgs: 'Tree', suspension: true },
    issues: () => [],
    warnings: () => [],
  };
}
