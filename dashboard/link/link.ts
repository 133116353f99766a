/** The page's connection to its screen node, and whether what came over it is still true. */
import { shallowReactive } from 'vue';
import type {
  FromPage,
  Kept,
  Question,
  Questions,
  Refusal,
  ShownHealth,
  ToPage,
  Trace,
  Welcome,
} from '../../src/screen/messages';
import type { Socket } from './host';

/** Health comes every second, and a Node-RED that has gone cannot say so. */
const SILENCE_MS = 2500;
const LATE_MS = 1500;
const ANSWER_MS = 60_000;
const RELOAD_EVERY_MS = 30_000;

export class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.code);
  }
}

interface State extends Kept {
  link: 'connecting' | 'live' | 'lost' | 'outdated';
  /** Only while the link is live. */
  health?: ShownHealth;
  welcome?: Welcome;
}

/** A cache in between may keep handing out the old code, so this does not reload for ever without a pause. */
function reloadSoon(): void {
  const last = Number(sessionStorage.getItem('singletact-reloaded'));
  if (Math.abs(Date.now() - last) < RELOAD_EVERY_MS) return;
  sessionStorage.setItem('singletact-reloaded', String(Date.now()));
  location.reload();
}

export class Link {
  readonly state = shallowReactive<State>({ link: 'connecting', lessons: [] });
  readonly onForces = new Set<(traces: Trace[]) => void>();

  private readonly waiting = new Map<string, (outcome: { answer?: unknown; refusal?: Refusal }) => void>();
  /** The session whose welcome is on show. None after a break, in which news may have been missed. */
  private greeted?: string;
  private latest?: Extract<ToPage, { kind: 'health' }>;
  private leastDelay = Infinity;
  private watchdog?: number;

  constructor(
    private readonly socket: Socket,
    private readonly widget: string,
  ) {
    // Only live messages count: the template's `msg` may be an old one that the dashboard kept.
    socket.on(`msg-input:${widget}`, this.take);
    socket.on('disconnect', this.disconnected);
    this.expectHealth();
    this.greet();
  }

  close(): void {
    this.socket.off(`msg-input:${this.widget}`, this.take);
    this.socket.off('disconnect', this.disconnected);
    clearTimeout(this.watchdog);
  }

  /** Rejects with a `Refused`. */
  ask<Q extends Question>(question: Q, argument: Parameters<Questions[Q]>[0]): Promise<ReturnType<Questions[Q]>> {
    return new Promise((resolve, reject) => {
      // The dashboard would keep a command until it has connected again, and another part may have come by then.
      if (!this.socket.connected) throw new Refused({ code: 'no answer' });
      const ticket = crypto.getRandomValues(new Uint32Array(3)).join('-');
      const timer = setTimeout(() => this.waiting.get(ticket)?.({ refusal: { code: 'no answer' } }), ANSWER_MS);
      this.waiting.set(ticket, ({ answer, refusal }) => {
        clearTimeout(timer);
        this.waiting.delete(ticket);
        if (refusal) reject(new Refused(refusal));
        else resolve(answer as ReturnType<Questions[Q]>);
      });
      const fromPage: FromPage = { build: SINGLETACT_BUILD, ticket, question, argument };
      // The dashboard may store what a template's own `send` gives it, PIN and all, and hand that to other pages.
      this.socket.emit('widget-action', this.widget, { fromPage });
    });
  }

  private readonly take = ({ toPage }: { toPage?: ToPage }): void => {
    if (!toPage) return;
    if (toPage.build !== SINGLETACT_BUILD) {
      this.lose('outdated');
      reloadSoon();
    } else if (toPage.kind === 'health') this.takeHealth(toPage);
    else if (toPage.kind === 'forces') this.onForces.forEach((listener) => listener(toPage.traces));
    else if (toPage.kind === 'kept') Object.assign(this.state, toPage.kept);
    else this.waiting.get(toPage.ticket)?.(toPage);
  };

  private readonly disconnected = (): void => {
    this.leastDelay = Infinity;
    this.greeted = undefined;
    this.lose('lost');
    for (const settle of this.waiting.values()) settle({ refusal: { code: 'no answer' } });
  };

  private takeHealth(news: Extract<ToPage, { kind: 'health' }>): void {
    if (this.isLate(news.sentAt)) return this.lose('lost');
    this.latest = news;
    this.expectHealth();
    this.show();
    if (news.session !== this.greeted) this.greet();
  }

  /** A verdict shows only once the node that sent it has said that it is sound, and in which words. */
  private show(): void {
    if (!this.latest || this.state.link === 'outdated') return;
    const isGreeted = this.latest.session === this.greeted;
    this.state.health = isGreeted ? this.latest.health : undefined;
    this.state.link = isGreeted ? 'live' : 'connecting';
  }

  private greet(): void {
    this.ask('hello', null).then(
      (welcome) => {
        const { session, shift, press, lessons } = welcome;
        this.greeted = session;
        Object.assign(this.state, { welcome, shift, press, lessons });
        this.show();
      },
      // The next health message asks again.
      () => undefined,
    );
  }

  /** Over a link that cannot keep up, messages keep coming, but tell of earlier parts. The two clocks may drift by 1 ms a message. */
  private isLate(sentAt: number): boolean {
    const delay = performance.now() - sentAt;
    this.leastDelay = Math.min(delay, this.leastDelay + 1);
    return delay - this.leastDelay > LATE_MS;
  }

  private expectHealth(): void {
    clearTimeout(this.watchdog);
    this.watchdog = window.setTimeout(() => this.lose('lost'), SILENCE_MS);
  }

  private lose(link: 'lost' | 'outdated'): void {
    this.latest = this.state.health = undefined;
    if (this.state.link !== 'outdated') this.state.link = link;
  }
}
