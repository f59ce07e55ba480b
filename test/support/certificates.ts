import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.js';

/** A private CA and one server certificate signed by it. `days: -1` makes an expired one. */
export function makeCertificates({ names = ['IP:127.0.0.1', 'DNS:localhost'], days = 2 } = {}) {
  const folder = scratchFolder();
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  const newKey = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
  writeFileSync(join(folder, 'names'), `subjectAltName=${names.join(',')}`);
  openssl(`req -x509 ${newKey} -days 2 -subj /CN=test-ca -keyout ca.key -out ca.crt`);
  openssl(`req ${newKey} -subj /CN=test-server -keyout server.key -out server.csr`);
  openssl(`x509 -req -in server.csr -CA ca.crt -CAkey ca.key -days ${days} -extfile names -out server.crt`);
  const [caFile, certFile, keyFile] = ['ca.crt', 'server.crt', 'server.key'].map((name) =>
    join(folder, name),
  );
  const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => readFileSync(file, 'utf8'));
  return { caFile, certFile, keyFile, ca, cert, key };
}
