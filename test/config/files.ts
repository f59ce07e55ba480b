import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/scratch.js';

export const CLEAN = `apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata:
  name: staff
spec:
  source:
    baseDN: dc=example,dc=com
    ldap:
      urls: [ldaps://dc1.example.com]
      bindDN: cn=sync,dc=example,dc=com
      password: {env: LDAP_PASSWORD}
  users:
    rules:
      - org: Zürich’s €
        filter: |
          (&(objectClass=person)
            (mail=*))
  target:
    files: {path: out}
`;

/** The least that a spec needs, with these parts in place of its own. */
export const rawSpec = (parts = {}) => ({
  source: { baseDN: 'dc=example,dc=com', ldif: { path: 'people.ldif' } },
  users: { rules: [{ filter: '(objectClass=person)' }] },
  target: { files: { path: 'out' } },
  ...parts,
});

export function save(content, name = 'sync.yaml', folder = scratchFolder()) {
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}
