/** An org as a path: levels joined by "/", with none at either end. The root is "". */
export function normaliseOrg(text: string): string {
  if (!text.includes('/')) return text.trim();
  return text
    .split('/')
    .map((level) => level.trim())
    .filter((level) => level !== '')
    .join('/');
}

export function parentOrg(org: string): string {
  return org.slice(0, Math.max(0, org.lastIndexOf('/')));
}

export function isInSubtree(org: string, top: string): boolean {
  return top === '' || org === top || org.startsWith(`${top}/`);
}
