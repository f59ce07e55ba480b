import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.js';

/**
 * A private CA and one certificate below it. `days: -1` makes an expired one. With `viaIssuer`, an
 * intermediate CA (`issuerFile`) signs it. `sign(name)` makes a client certificate.
 */
export function makeCertificates({
  names = ['IP:127.0.0.1', 'DNS:localhost'],
  days = 2,
  viaIssuer = false,
} = {}) {
  const folder = scratchFolder();
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
  const newKey = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
  const sign = (name, signer = 'ca', extension = 'basicConstraints=CA:FALSE') => {
    writeFileSync(join(folder, 'extension'), extension);
    openssl(`req ${newKey} -subj /CN=test-${name} -keyout ${name}.key -out ${name}.csr`);
    const by = `-CA ${signer}.crt -CAkey ${signer}.key`;
    openssl(`x509 -req -in ${name}.csr ${by} -days ${days} -extfile extension -out ${name}.crt`);
    return { certFile: join(folder, `${name}.crt`), keyFile: join(folder, `${name}.key`) };
  };
  openssl(`req -x509 ${newKey} -days 2 -subj /CN=test-ca -keyout ca.key -out ca.crt`);
  const issuerFile = viaIssuer
    ? sign('issuer', 'ca', 'basicConstraints=critical,CA:TRUE').certFile
    : undefined;
  const { certFile, keyFile } = sign(
    'server',
    viaIssuer ? 'issuer' : 'ca',
    `subjectAltName=${names.join(',')}`,
  );
  const caFile = join(folder, 'ca.crt');
  const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => readFileSync(file, 'utf8'));
  return { caFile, issuerFile, certFile, keyFile, ca, cert, key, sign };
}
