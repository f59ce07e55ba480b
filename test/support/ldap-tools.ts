import { execFileSync } from 'node:child_process';
import { ldifLines, toLdif } from './ldif.js';

/** Changes and searches a server with OpenLDAP's own tools. */
export function ldapTools({ url, bindDN, password, env = {}, modifyFlags = [] }) {
  const run = (tool, args, input = '') =>
    execFileSync(tool, ['-x', '-H', url, '-D', bindDN, '-w', password, ...args], {
      input,
      env: { ...process.env, ...env },
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
  const modify = (ldif) => void run('ldapmodify', ['-a', ...modifyFlags], ldif);
  const change = (dn, lines) => modify([...ldifLines('dn', dn), ...lines].join(''));
  return {
    /** Applies LDIF change records. */
    modify,
    add: (...entries) => modify(toLdif(entries)),
    remove: (...dns) => dns.forEach((dn) => change(dn, ['changetype: delete\n'])),
    /** Replaces attributes. An empty list removes one. */
    replace: (dn, attributes) =>
      change(dn, [
        'changetype: modify\n',
        ...Object.entries(attributes).flatMap(([name, values]) => [
          `replace: ${name}\n`,
          ...ldifLines(name, values),
          '-\n',
        ]),
      ]),
    /** Gives an entry a new RDN, such as "uid=ann", and perhaps a new parent. */
    rename: (dn, rdn, parent = undefined) =>
      change(dn, [
        'changetype: modrdn\n',
        ...ldifLines('newrdn', rdn),
        'deleteoldrdn: 1\n',
        ...ldifLines('newsuperior', parent),
      ]),
    /** What ldapsearch prints. */
    search: (...args) => run('ldapsearch', args),
  };
}
