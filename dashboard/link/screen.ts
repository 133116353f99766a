/** What every component of a page shares. */
import { inject, type InjectionKey, onUnmounted, provide } from 'vue';
import { Words } from '../shared/words';
import { Desk } from './desk';
import type { Socket } from './host';
import { Link } from './link';

export interface Screen {
  link: Link;
  state: Link['state'];
  desk: Desk;
  words: Words;
  say: Words['say'];
}

const KEY: InjectionKey<Screen> = Symbol('singletact screen');

export function provideScreen(socket: Socket, widget: string): Screen {
  const link = new Link(socket, widget);
  const words = new Words(widget, () => link.state.welcome?.texts);
  const screen = { link, state: link.state, desk: new Desk(link), words, say: words.say };
  provide(KEY, screen);
  onUnmounted(() => link.close());
  return screen;
}

export function useScreen(): Screen {
  return inject(KEY) as Screen;
}
