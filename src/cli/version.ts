import { type Command, CommanderError } from 'commander';
import { packageVersion } from '../common/package-root.js';

export function addDetailedVersion(command: Command): void {
  command.option('-V', 'print the version and the environment').on('option:V', () => {
    const { versions, platform, arch } = process;
    process.stdout.write(
      `dirsync ${packageVersion()}\nNode ${versions.node}, OpenSSL ${versions.openssl}, ${platform} ${arch}\n`,
    );
    throw new CommanderError(0, 'dirsync.version', '');
  });
}
