import { codeOf, messageOf, ReadError } from '../../common/errors.js';
import { redact } from '../../common/redaction.js';
import { shorten } from '../../common/text.js';
import type { Search } from '../reader.js';
import type { LdapResult } from './decode.js';

/** This server cannot serve the read now. Another one, or a new connection, may. */
export class UnavailableError extends ReadError {}

export const RESULT = {
  success: 0,
  referral: 10,
  noSuchObject: 32,
  invalidDn: 34,
  busy: 51,
  unavailable: 52,
};

const USE_TLS = 'The server wants an encrypted connection. Use ldaps://, or set startTLS: true.';
const CHECK_PASSWORD = 'Check source.ldap.bindDN and the password that source.ldap.password refers to.';

/** By the "data" code in Active Directory's message. */
const ACCOUNT_ADVICE: Readonly<Record<string, string>> = {
  '525': 'The account does not exist. Check source.ldap.bindDN.',
  '52e': `The name or the password is wrong. ${CHECK_PASSWORD}`,
  '530': 'The account may not sign in at this hour. Lift its logon hours.',
  '531': 'The account may not sign in from this computer. Lift its workstation restriction.',
  '532': 'The password has expired. Set a new one, and store it where source.ldap.password points.',
  '533': 'The account is disabled. Enable it.',
  '701': 'The account has expired. Remove its expiry date.',
  '773': 'The password must be changed first. Set a new one, without "must change at next logon".',
  '775': 'The account is locked out. Correct the stored password first, then unlock the account.',
};

const BIND_ADVICE: Readonly<Record<number, string>> = {
  8: USE_TLS,
  10: 'It refers to another server, and credentials never follow a referral. Put that server in urls.',
  13: USE_TLS,
  19: 'The account may be locked. Correct the stored password first, then unlock the account.',
  34: 'source.ldap.bindDN must be a full DN on this server, such as cn=sync,dc=example,dc=com.',
  49: `The name or the password is wrong. ${CHECK_PASSWORD}`,
};

const SIGN_IN = 'Set source.ldap.bindDN and password to an account that may read these entries.';

const SEARCH_ADVICE: Readonly<Record<number, string>> = {
  1: `The server may allow no anonymous search. ${SIGN_IN}`,
  3: "The server's time limit was exceeded. Raise it for this account, index the filter's attributes, or lower pageSize.",
  4: "The server's size limit was exceeded. Lift it for this account (OpenLDAP: size.prtotal=unlimited in olcLimits), or lower pageSize.",
  8: USE_TLS,
  10: 'The base DN lives on another server, and a referral is never followed. Correct the base DN, or put that server in urls.',
  11: "An administrative limit was exceeded. Lower pageSize, or raise the server's limits for this account.",
  13: USE_TLS,
  32: 'The base DN does not exist, or this account may not see it. Check the base DN and the read rights.',
  34: 'The server does not accept the base DN. Check its spelling.',
  48: SIGN_IN,
  50: `Access was denied. ${SIGN_IN}`,
};

/** Such as: result 49, "Invalid credentials". */
export function describeResult({ code, message, referrals }: LdapResult): string {
  const words = shorten(redact([message.replaceAll('\0', ''), ...referrals].join(' ').trim()), 300);
  return words === '' ? `result ${code}` : `result ${code}, ${JSON.stringify(words)}`;
}

function errorFor({ code }: LdapResult, message: string): ReadError {
  return code === RESULT.busy || code === RESULT.unavailable
    ? new UnavailableError(message)
    : new ReadError(message);
}

export function bindError(result: LdapResult, bindDN: string): ReadError {
  const data = /\bdata ([0-9a-f]+)/i.exec(result.message)?.[1]?.toLowerCase() ?? '';
  const advice = ACCOUNT_ADVICE[data] ?? BIND_ADVICE[result.code] ?? "See the server's log.";
  return errorFor(result, `The bind as ${bindDN} was refused (${describeResult(result)}). ${advice}`);
}

export function searchError(result: LdapResult, { path, baseDN }: Search): ReadError {
  const advice = SEARCH_ADVICE[result.code] ?? "See the server's log.";
  return errorFor(
    result,
    `The search for ${path} at "${baseDN}" failed (${describeResult(result)}). ${advice}`,
  );
}

const PRIVATE_CA = 'Its certificate is not signed by a trusted CA. Put the CA in source.ldap.ca.';
const CHECK_NETWORK = 'Check the URL, that the server runs, and any firewall on the way.';

const SOCKET_ADVICE: Readonly<Record<string, string>> = {
  ENOTFOUND: 'The host name is unknown. Check the URL and DNS.',
  EAI_AGAIN: 'DNS did not answer. Check the resolver.',
  CERT_HAS_EXPIRED: "Its certificate has expired. Renew it, or check this machine's clock.",
  CERT_NOT_YET_VALID: "Its certificate is not valid yet. Check this machine's clock.",
  ERR_TLS_CERT_ALTNAME_INVALID: 'Its certificate is for another name. Use that name in the URL.',
  CERT_SIGNATURE_FAILURE: PRIVATE_CA,
  DEPTH_ZERO_SELF_SIGNED_CERT: PRIVATE_CA,
  SELF_SIGNED_CERT_IN_CHAIN: PRIVATE_CA,
  UNABLE_TO_GET_ISSUER_CERT: PRIVATE_CA,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: PRIVATE_CA,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: PRIVATE_CA,
};

export function socketError(error: unknown, isInHandshake: boolean): UnavailableError {
  const [what, fallback] = isInHandshake
    ? ['TLS', 'Check that this port speaks TLS: ldaps:// is usually 636, and port 389 takes startTLS: true.']
    : ['The connection', CHECK_NETWORK];
  const advice = SOCKET_ADVICE[codeOf(error) ?? ''] ?? fallback;
  return new UnavailableError(`${what} failed (${messageOf(error).trim()}). ${advice}`);
}
