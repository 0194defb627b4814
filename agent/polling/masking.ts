// Replaces whatever could identify a subscriber in a saved walk. The same text always gets the same stand-in, and
// different texts get different ones, so that ports are told apart as they are on the device.

/** The words of which makers build port names. A name with any other word may be an operator's note. */
const PORT_WORDS = [
  "ten|twenty|five|forty|hundred|two|fast|giga?(?:bit)?|ether(?:net)?|eth|enet|[fgtx]?x?gei?|fe|fa|gi|te|qsfp|sfp|combo|stack",
  "[avsx]?h?dsl|fast|interleaved?|channel|atm|ptm|bond(?:ing)?|[egx]?g?s?pon|on[tu]|olt|uni|nni|physical|voip|pots|wan|lan",
  "port|slot|card|unit|module|shelf|line|link|up(?=link)|down(?=link)|interface|if|level|trunk|trk|lag|aggregate|group",
  "vlan|vl|bridge|br|tunnel|loop(?:back)?|in(?=loop)|lo|null|m(?=eth)|t(?=giga)|mgmt|management|cpu|oam|ip|software|internal",
  "default|unrouted|sub|rmon|on|of|switch|console|serial|inband|outband|huawei|nokia|asam|fwlt|virtual|for|pvc|system|xg",
].join("|");
const PORT_WORD = new RegExp(`^(?:${PORT_WORDS})+$`, "i");
const MAX_WORD_LENGTH = 30;
const MAX_ABBREVIATION_LENGTH = 3;
/** Phone, account and serial numbers. An ONT's id, which is followed by its port, is not one. */
const PRIVATE_NUMBER =
  /\d{3}[-. ]\d{4}(?!\d)|\d{7,}(?![\d/])|(?=\w*[a-f])[\da-f]{8,}|\b([\da-f]{2}[:-]){5}|(\d{1,3}\.){3}\d|([\da-f]{4}\.){2}|@/i;
/** Texts that differ only in a position such as 1/2 are the maker's own names, if there are this many. */
const MIN_NUMBERED_PORTS = 8;
const POSITION = /\d+([/:]\d+)+/;
/** An index that ends in this many arcs, each a byte, spells a serial number or a MAC address. */
const MIN_SPELLED_ARCS = 6;

export interface Masker {
  /** One column's texts, with their indexes, which a name may hold. */
  names(texts: string[], indexes: string[]): string[];
  /** A stand-in of the same length. */
  serial(text: string): string;
  index(index: string): string;
}

export function createMasker(): Masker {
  const [names, serials] = [new Map<string, string>(), new Map<string, string>()];
  const standIn = (known: Map<string, string>, text: string, make: (count: number) => string) => {
    if (!known.has(text)) known.set(text, make(known.size + 1));
    return known.get(text) ?? "";
  };
  const serial = (text: string) =>
    /^[\0 ]*$/.test(text)
      ? text
      : standIn(serials, text, (count) => `X${String(count).padStart(text.length - 1, "0")}`);
  return {
    serial,
    names(texts, indexes) {
      const shapeOf = (text: string) => text.replace(POSITION, "#");
      const counts = new Map<string, number>();
      for (const text of new Set(texts)) counts.set(shapeOf(text), (counts.get(shapeOf(text)) ?? 0) + 1);
      return texts.map((text, at) => {
        const bare = text.replace(/\d{7,}/g, (digits) => (digits === indexes[at] ? "1" : digits));
        const isMakers = (counts.get(shapeOf(text)) ?? 0) >= MIN_NUMBERED_PORTS || isPortName(bare);
        return isMakers && !PRIVATE_NUMBER.test(bare)
          ? text
          : standIn(names, text.trim(), (count) => `masked ${count}`);
      });
    },
    index(index) {
      const arcs = index.split(".").map(Number);
      const from = arcs.findLastIndex((arc) => arc > 255) + 1;
      const lengthAt = arcs.findIndex(
        (arc, at) => at >= from && arc === arcs.length - at - 1 && arc >= MIN_SPELLED_ARCS,
      );
      const start = lengthAt < 0 ? from : lengthAt + 1;
      if (arcs.length - start < MIN_SPELLED_ARCS) return index;
      const spelled = serial(String.fromCharCode(...arcs.slice(start)));
      return [...arcs.slice(0, start), ...Buffer.from(spelled, "latin1")].join(".");
    },
  };
}

function isPortName(text: string): boolean {
  if (/[^ -~\0\t\r\n]/.test(text)) return false;
  return [...text.matchAll(/[a-z]+/gi)].every(({ 0: word, index }) => {
    if (word.length === 1 || (word.length <= MAX_WORD_LENGTH && PORT_WORD.test(word))) return true;
    // As in `xe-0/0/1` and `msc3-1`, but not `Al 5`.
    return word.length <= MAX_ABBREVIATION_LENGTH && /^[-_]?\d/.test(text.slice(index + word.length));
  });
}

/** Masks the addresses and serial numbers that some devices put in their own description. */
export function maskDescription(text: string): string {
  return text
    .replace(/\b([\da-f]{2}[:-]){5}[\da-f]{2}\b/gi, "00:00:5e:00:53:00")
    .replace(/(?<![\d.])(\d{1,3}\.){3}\d{1,3}(?![\d.])/g, "192.0.2.0")
    .replace(/\b(serial(?:[ _]?(?:num(?:ber)?|no\.?))?|s\/?n)\b([ :=#]+)[\w-]+/gi, "$1$2masked");
}
