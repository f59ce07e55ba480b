const EXPORT_AGAIN = 'Export it again, in full';
const RESULT = /^(?:# )?result: *(\d+)/i;
const COOKIE = /^(?:# )?pagedresults:.*cookie=(.*)/i;
const HARMLESS = /^(?:#|\s*$|(?:version: *1\s*$)|(?:search|control|matchedDN|text|ref|sortResult):)/i;
// What ldapsearch writes to standard error, which is in the file after "2>&1".
const ERROR_MESSAGE = /^(?:(?:Size|Time|Administrative) limit exceeded|ldap_\w+:)/;

/** Follows what ldapsearch writes around the entries, which tells whether the export is whole. */
export class ExportNotes {
  private awaitsResult = false;
  private awaitsPage = false;

  /** Takes each comment, and each line outside an entry. Throws at one that reports a failed search. */
  read(line: string): void {
    const result = RESULT.exec(line)?.[1];
    const cookie = COOKIE.exec(line)?.[1];
    if (ERROR_MESSAGE.test(line) || (result !== undefined && result !== '0')) {
      throw new Error(
        `the export stopped early, with "${line.slice(0, 100)}". Lift the server's limit for the account ` +
          'that exports, or page with -E pr=1000/noprompt, and export again',
      );
    }
    if (result !== undefined) this.awaitsResult = false;
    else if (cookie !== undefined) this.awaitsPage = cookie.trim() !== '';
    else if (line.trimEnd() === '# extended LDIF') this.awaitsResult = true;
    else if (!HARMLESS.test(line)) {
      throw new Error('expected an entry, which starts with "dn:". Look for a stray blank line above it');
    }
  }

  finish(): void {
    if (this.awaitsPage) throw new Error(`the file ends before the export's last page. ${EXPORT_AGAIN}`);
    if (this.awaitsResult) {
      throw new Error(
        `the file has ldapsearch's heading "# extended LDIF" but not its closing "result:" line, so it ` +
          `seems cut off. ${EXPORT_AGAIN}, or remove that heading if you shortened the file on purpose`,
      );
    }
  }
}
