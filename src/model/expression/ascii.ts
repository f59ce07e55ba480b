// The Latin letters and the punctuation that Unicode does not take apart into ASCII and an accent.
const SPELLINGS = new Map(
  `ßss ẞSS æae ÆAE œoe ŒOE øo ØO łl ŁL đd ĐD ðd ÐD þth ÞTh ħh ĦH ıi ŋn ŊN ŧt ŦT ĸk əe ƏE ǝe ƎE ɛe ƐE ɔo ƆO
   ɓb ƁB ɗd ƊD ɖd ƉD ƙk ƘK ƴy ƳY ƒf ƑF ɲn ƝN ɨi ƗI ʉu ɄU ǥg ǤG ‘' ’' ʻ' ʼ' “" ”" ‐- –- —-`
    .split(/\s+/)
    .map((pair) => [pair.charAt(0), pair.slice(1)]),
);

const NOT_ASCII = /\P{ASCII}/gu;

/** `lost` is the first letter or digit that has no spelling in ASCII, as in other scripts, and was dropped. */
export function toAscii(text: string): { text: string; lost: string | undefined } {
  let lost: string | undefined;
  const spell = (character: string): string => {
    const spelling = SPELLINGS.get(character);
    if (spelling === undefined && /[\p{L}\p{N}]/u.test(character)) lost ??= character;
    return spelling ?? '';
  };
  // One character at a time: putting a long run of accents in order takes quadratic time.
  const ascii = text.replace(NOT_ASCII, (character) => character.normalize('NFKD').replace(NOT_ASCII, spell));
  return { text: ascii, lost };
}
