import type { ServerType } from '../../model/server-type.js';
import { isAtOrBelow, parentDn } from '../../model/dn.js';
import { attributeNamed } from '../../model/entry/attribute-names.js';
import type { Discovery } from './findings.js';
import type { Entry } from '../../model/entry/entry.js';
import type { LdifFile } from '../../directory/ldif/parse.js';
import type { DirectoryReader } from '../../directory/reader.js';

const NAMING_CONTEXTS = attributeNamed('namingContexts');
const DEFAULT_CONTEXT = attributeNamed('defaultNamingContext');
const CAPABILITIES = attributeNamed('supportedCapabilities');
const VENDOR = attributeNamed('vendorName');
const OBJECT_CLASS = attributeNamed('objectClass');

const ACTIVE_DIRECTORY_CAPABILITY = '1.2.840.113556.1.4.800';
const SYSTEM_CONTEXT = /^(cn=(configuration|schema|config|monitor)|dc=(domain|forest)dnszones)(,|$)/i;
const MAX_BASE_DNS = 20;

/** Asks the server's root entry. */
export async function discoverServer(reader: DirectoryReader): Promise<Discovery> {
  let discovery: Discovery = { serverType: 'Other', baseDNs: [] };
  const attributes = [NAMING_CONTEXTS, DEFAULT_CONTEXT, CAPABILITIES, VENDOR, OBJECT_CLASS];
  await reader.lookUp([{ dn: '' }], attributes, (root) => {
    const contexts = new Set([...root.texts(DEFAULT_CONTEXT), ...root.texts(NAMING_CONTEXTS)]);
    discovery = {
      serverType: typeOfServer(root),
      baseDNs: [...contexts].filter((dn) => !SYSTEM_CONTEXT.test(dn)),
    };
  });
  return discovery;
}

function typeOfServer(root: Entry): ServerType {
  if (root.texts(CAPABILITIES).includes(ACTIVE_DIRECTORY_CAPABILITY)) return 'ActiveDirectory';
  if (root.texts(OBJECT_CLASS).includes('OpenLDAProotDSE')) return 'OpenLDAP';
  return /lotus|domino|hcl/i.test(root.text(VENDOR)) ? 'Domino' : 'Other';
}

const TELLTALES: readonly (readonly [ServerType, string])[] = [
  ['ActiveDirectory', 'objectGUID'],
  ['ActiveDirectory', 'sAMAccountName'],
  ['Domino', 'dominoUNID'],
  ['OpenLDAP', 'entryCSN'],
  ['OpenLDAP', 'mailLocalAddress'],
];

/** Judges by the attributes, and suggests the deepest DN that holds every entry. */
export function discoverFile(file: LdifFile): Discovery {
  const isUsed = (name: string): boolean => {
    const attribute = attributeNamed(name);
    return file.dns.some((_, index) => file.entryAt(index).buffers(attribute).length > 0);
  };
  return {
    serverType: TELLTALES.find(([, name]) => isUsed(name))?.[0] ?? 'Other',
    baseDNs: topsOf(file.dns),
  };
}

/** One for each last level, such as dc=com; the one with the most entries first. */
function topsOf(dns: readonly string[]): string[] {
  const trees = new Map<string, { top: string; size: number }>();
  for (const dn of dns) {
    const last = dn.slice(dn.lastIndexOf(',') + 1);
    const tree = trees.get(last) ?? { top: dn, size: 0 };
    while (!isAtOrBelow(dn, tree.top)) tree.top = parentDn(tree.top);
    tree.size++;
    trees.set(last, tree);
  }
  return [...trees.values()]
    .sort((a, b) => b.size - a.size)
    .slice(0, MAX_BASE_DNS)
    .map(({ top }) => top);
}
