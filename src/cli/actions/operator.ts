import { destination, pino, stdTimeFunctions } from 'pino';
import { InputError } from '../../common/errors.js';
import { LOG_LEVELS } from '../../config/schema/logging.js';
import { loadCredentials } from '../../operator/kube/credentials.js';
import { runOperator } from '../../operator/operator.js';
import { imageOfPod } from '../../operator/own-image.js';
import { loadRunSettings } from '../../operator/settings.js';

export interface OperatorArguments {
  readonly image?: string;
  readonly imageOf?: string;
  readonly namespaces: string[];
  readonly runSettings?: string;
  readonly lease: string;
  readonly port: number;
  readonly kubeconfig?: string;
  readonly loglevel: string;
}

export async function operate(options: OperatorArguments): Promise<void> {
  const level = LOG_LEVELS.find((known) => known === options.loglevel.toUpperCase())?.toLowerCase();
  if (!level) throw new InputError(`--loglevel: use one of ${LOG_LEVELS.join(', ')}.`);
  const { image = '', imageOf = '' } = options;
  if (!image && !imageOf) throw new InputError('Name the image for runs, with --image or --image-of.');
  const given = loadRunSettings(image, options.runSettings);
  const credentials = await loadCredentials(options.kubeconfig);
  const settings = image ? given : { ...given, image: await imageOfPod(credentials, imageOf) };
  const log = pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ fd: process.stderr.fd, sync: true }),
  );

  const stop = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => stop.abort());
  await runOperator({ ...options, credentials, settings, log }, stop.signal);
}
