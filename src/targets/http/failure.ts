import { codeOf, messageOf } from '../../common/errors.js';

/**
 * Why no whole answer came. `Unreachable` and `Refused` requests never got to the service, and only the
 * first is worth another try. `Lost` and `Silent` ones may have taken effect.
 */
export type FailureKind = 'Unreachable' | 'Refused' | 'Lost' | 'Silent' | 'TooLarge' | 'Interrupted';

export class HttpError extends Error {
  override name = 'HttpError';

  constructor(
    readonly kind: FailureKind,
    message: string,
    /** No other request can succeed either. */
    readonly fatal = kind === 'Unreachable' || kind === 'Refused',
  ) {
    super(message);
  }
}

export const interrupted = (): HttpError => new HttpError('Interrupted', 'The run was interrupted.');

export interface Peer {
  /** The origin, and the proxy if there is one. */
  readonly name: string;
  /** The manifest path of its settings. */
  readonly field: string;
  readonly timeoutSeconds: number;
}

export function proxyRefusal(peer: Peer, status: number): HttpError {
  const advice =
    status === 407 || status === 401
      ? 'Check spec.proxy.username and password, or the user and password in HTTPS_PROXY or HTTP_PROXY.'
      : 'Check that the proxy allows and can reach this host, or list the host in spec.proxy.noProxy or NO_PROXY.';
  const kind = status >= 500 ? 'Unreachable' : 'Refused';
  return new HttpError(kind, `Cannot reach ${peer.name}: the proxy answered ${status}. ${advice}`);
}

/** Turns an error of the socket, TLS or undici into its cause and fix. */
export function explainFailure(error: Error, sent: boolean, peer: Peer): HttpError {
  if (error instanceof HttpError) return error;
  const code = codeOf(error) ?? '';
  if (code === 'UND_ERR_HEADERS_TIMEOUT' || code === 'UND_ERR_BODY_TIMEOUT') {
    return new HttpError(
      'Silent',
      `${peer.name} sent nothing for ${peer.timeoutSeconds} s. Check that it is healthy.`,
    );
  }
  const cause = messageOf(error).trim();
  if (sent) {
    return new HttpError(
      'Lost',
      `The connection to ${peer.name} broke before the whole answer came (${cause}). Check the service and the network.`,
    );
  }
  const tunnelStatus = /^Proxy response \((\d+)\)/.exec(cause)?.[1];
  if (tunnelStatus !== undefined) return proxyRefusal(peer, Number(tunnelStatus));
  const advice = tlsAdvice(code, peer.field);
  if (advice !== undefined)
    return new HttpError('Refused', `TLS to ${peer.name} failed: ${cause}. ${advice}`);
  // A connection that timed out has used up the time that retries would take.
  const kind = code === 'UND_ERR_CONNECT_TIMEOUT' ? 'Refused' : 'Unreachable';
  return new HttpError(
    kind,
    `Cannot reach ${peer.name}: ${cause}. Check the URL, the network and that the service is up.`,
  );
}

function tlsAdvice(code: string, field: string): string | undefined {
  if (/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/.test(code))
    return "Renew its certificate, or check this machine's clock.";
  if (/ALTNAME|PRX_TLS/.test(code)) return 'Use a host name that its certificate lists.';
  if (/CERT|SIGNATURE/.test(code))
    return `If a private CA signed its certificate, give that CA in ${field}.ca.`;
  return code.startsWith('ERR_SSL') ? 'Check that this port speaks HTTPS.' : undefined;
}
