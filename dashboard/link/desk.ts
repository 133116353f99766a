/** Where the operator's orders go in: it asks for a name and a PIN where they are needed, and keeps the last refusal. */
import { shallowReactive } from 'vue';
import type { Refusal } from '../../src/screen/messages';
import { type Order, type OrderName, ORDERS } from '../../src/screen/orders';
import { type Link, Refused } from './link';

const NOTICE_MS = 20_000;
/** These cannot be taken back. */
const CONFIRMED: OrderName[] = ['forget', 'shift'];
/** These are put right in the dialog. */
const TRY_AGAIN = ['wrong pin', 'wait', 'no name'];

interface State {
  /** The order that waits in the dialog. */
  asking?: Order;
  objection?: Refusal;
  notice?: Refusal & { order?: OrderName };
  isSending: boolean;
}

const refusalOf = (error: unknown): Refusal =>
  error instanceof Refused ? error.refusal : { code: 'other', detail: String(error) };

export class Desk {
  readonly state = shallowReactive<State>({ isSending: false });
  private timer?: number;

  constructor(private readonly link: Link) {}

  give(order: OrderName, value?: string | null): void {
    const { hasPin, user } = this.link.state.welcome ?? {};
    const needsMore = hasPin && (ORDERS[order] === 'pin' || (ORDERS[order] === 'name' && !user));
    if (needsMore || CONFIRMED.includes(order)) this.ask({ order, value });
    else this.link.ask('order', { order, value }).catch((error) => this.notify(error, order));
  }

  async confirm(name: string, pin: string): Promise<void> {
    const { asking } = this.state;
    if (!asking || this.state.isSending) return;
    Object.assign(this.state, { isSending: true, objection: undefined });
    try {
      await this.link.ask('order', { ...asking, name, pin });
    } catch (error) {
      if (TRY_AGAIN.includes(refusalOf(error).code)) this.state.objection = refusalOf(error);
      else this.notify(error, asking.order);
    }
    this.state.isSending = false;
    if (!this.state.objection && this.state.asking === asking) this.ask(undefined);
  }

  ask(asking: Order | undefined): void {
    Object.assign(this.state, { asking, objection: undefined });
  }

  notify(error: unknown, order?: OrderName): void {
    this.state.notice = { ...refusalOf(error), order };
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.dismiss(), NOTICE_MS);
  }

  dismiss(): void {
    this.state.notice = undefined;
  }
}
