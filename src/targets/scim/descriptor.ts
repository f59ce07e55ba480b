import type { ScimSpec } from '../../config/schema/scim.js';
import type { TargetDescriptor } from '../../config/target-descriptor.js';
import { resolveProfile } from './profiles.js';

export function describe(settings: ScimSpec): TargetDescriptor {
  const { orgs, suspension } = resolveProfile(settings);
  return {
    identity: () => settings.url.replace(/\/+$/, ''),
    place: () => new URL(settings.url).href.replace(/\/+$/, ''),
    secretFields: ['target.scim.token', 'target.scim.oauth.clientSecret'],
    capabilities: { orgs: orgs ? 'Label' : 'None', suspension, marksUnwanted: false },
    issues: () => [],
    warnings: () => [],
  };
}
