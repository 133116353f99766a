import { encodeRead, FLUSH, type Reply, ReplyParser } from '../protocol/bridge';
import { PacketParser } from '../protocol/packets';
import { decodePacket, KNOCK, PROTOCOL_VERSION } from '../protocol/streaming';
import { linkError } from './link-error';
import type { ByteLink } from './transport';

/** Longer than a stock bridge takes over an absent address. */
const KNOCK_MS = 250;
/** An UNO resets when its port opens, and is deaf for about 2 s. */
const MOST_KNOCKS = 20;
const UPLOAD = 'Upload firmware/SingleTactBridge from this version of the package.';

export interface Recognised {
  /** The other end runs our sketch. */
  streaming: boolean;
  /** The same link, for its transport to listen to. */
  link: ByteLink;
}

/** Our sketch sends a stock reply only to a knock that was damaged, and that reply does not echo the knock. */
function answersKnock({ id, address, data, usb }: Reply): boolean {
  return id === KNOCK.id && (usb || (address === KNOCK.address && data.length === KNOCK.count));
}

/** Finds out which bridge is on a link, with nothing but an ordinary read. If none is, it closes the link. */
export function recognise(link: ByteLink, name: string): Promise<Recognised> {
  return new Promise((resolve, reject) => {
    const replies = new ReplyParser();
    const packets = new PacketParser();
    let knocks = 0;
    let onData = inspect;
    let onEnd = giveUp;
    const timer = setInterval(knock, KNOCK_MS);

    function knock(): void {
      if (knocks++ === MOST_KNOCKS) return giveUp();
      link.write(FLUSH);
      link.write(encodeRead(KNOCK.address, KNOCK.id, KNOCK.location, KNOCK.count));
    }

    function inspect(chunk: Buffer): void {
      const hello = packets
        .push(chunk)
        .map(decodePacket)
        .find((packet) => packet?.kind === 'hello');
      if (hello?.version === PROTOCOL_VERSION) handOver(true);
      else if (hello)
        giveUp(`its sketch speaks version ${hello.version} of the streaming protocol, not ${PROTOCOL_VERSION}`, UPLOAD);
      else if (replies.push(chunk).some(answersKnock)) handOver(false);
    }

    function stopListening(): void {
      clearInterval(timer);
      onData = () => undefined;
      onEnd = () => undefined;
    }

    function handOver(streaming: boolean): void {
      stopListening();
      let ending: Parameters<typeof giveUp> | undefined;
      onEnd = (...reason) => (ending = reason);
      const listen: ByteLink['listen'] = (nextData, nextEnd) => {
        onData = nextData;
        onEnd = (cause = '', remedy) => nextEnd(cause, remedy);
        if (ending) onEnd(...ending);
      };
      resolve({ streaming, link: { ...link, listen } });
    }

    function giveUp(cause?: string, remedy?: string): void {
      stopListening();
      void link.close().then(() => reject(linkError(name, false, cause, remedy)));
    }

    link.listen(
      (chunk) => onData(chunk),
      (cause, remedy) => onEnd(cause, remedy),
    );
    knock();
  });
}
