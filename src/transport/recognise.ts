import { SingleTactError } from '../errors';
import { encodeRead, FLUSH, type Reply, ReplyParser } from '../protocol/bridge';
import { PacketParser } from '../protocol/packets';
import { decodePacket, KNOCK, PROTOCOL_VERSION } from '../protocol/streaming';
import { monotonic } from '../time';
import { linkError } from './link-error';
import { TextParser } from './text/parser';
import type { ByteLink } from './transport';

/** Longer than a stock bridge takes over an absent address. */
const KNOCK_MS = 250;
const UPLOAD = 'Upload firmware/SingleTactBridge from this version of the package.';

const USE_TEXT = "Set the bus's protocol to text, or upload firmware/SingleTactBridge.";
const CHECK_SPEED =
  "A bridge needs 115200 baud. For a sketch that prints lines, set the bus's protocol to text, and its speed to the sketch's, which is often 57600.";

/** How long to keep silent, and how often to knock after that. */
export interface Approach {
  quietMs: number;
  knocks: number;
}

/** An UNO resets when its port opens, and is deaf for about 2 s. */
export const PERSISTENT: Approach = { quietMs: 0, knocks: 20 };

/** This approach found no bridge, but another may: its knocks were used up, or the link ended before the first. */
export class Unanswered extends SingleTactError {
  constructor(
    { code, message }: SingleTactError,
    readonly knocked: boolean,
  ) {
    super(code, message);
  }
}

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
export function recognise(link: ByteLink, name: string, approach = PERSISTENT): Promise<Recognised> {
  return new Promise((resolve, reject) => {
    const replies = new ReplyParser();
    const packets = new PacketParser();
    const text = new TextParser();
    let heard = false;
    let knocks = 0;
    let onData = inspect;
    let onEnd = giveUp;
    let timer: NodeJS.Timeout | undefined;

    function knock(): void {
      if (knocks++ === approach.knocks) return giveUp(...explainSilence());
      timer = setTimeout(knock, KNOCK_MS);
      link.write(FLUSH);
      link.write(encodeRead(KNOCK.address, KNOCK.id, KNOCK.location, KNOCK.count));
    }

    function explainSilence(): [cause?: string, remedy?: string] {
      if (text.last && !text.last.fault) return ['its sketch prints lines of text', USE_TEXT];
      return heard ? ['no SingleTact bridge answers there, and what it sends makes no sense', CHECK_SPEED] : [];
    }

    function inspect(chunk: Buffer): void {
      heard = true;
      const hello = packets
        .push(chunk)
        .map(decodePacket)
        .find((packet) => packet?.kind === 'hello');
      if (hello?.version === PROTOCOL_VERSION) handOver(true);
      else if (hello)
        giveUp(`its sketch speaks version ${hello.version} of the streaming protocol, not ${PROTOCOL_VERSION}`, UPLOAD);
      else if (replies.push(chunk).some(answersKnock)) handOver(false);
      else if (text.push(chunk, monotonic()).size > 0) giveUp(...explainSilence());
    }

    function stopListening(): void {
      clearTimeout(timer);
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
      const error = linkError(name, false, cause, remedy);
      const unanswered = knocks === 0 || knocks > approach.knocks;
      void link.close().then(() => reject(unanswered ? new Unanswered(error, knocks > 0) : error));
    }

    link.listen(
      (chunk) => onData(chunk),
      (cause, remedy) => onEnd(cause, remedy),
    );
    if (approach.quietMs > 0) timer = setTimeout(knock, approach.quietMs);
    else knock();
  });
}
