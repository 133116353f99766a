/** All that the pages use of the FlowFuse dashboard around them. */
import { getCurrentInstance, inject } from 'vue';

export interface Socket {
  connected: boolean;
  emit(event: string, ...data: unknown[]): void;
  on<Data>(event: string, listener: (data: Data) => void): void;
  off<Data>(event: string, listener: (data: Data) => void): void;
}

export interface Page {
  id: string;
  name: string;
  order: number;
  theme: string;
  visible?: boolean;
  route?: { path: string };
}

interface Host {
  socket: Socket;
  store: {
    state: {
      ui: { pages: Record<string, Page>; themes: Record<string, { colors: { groupBg: string; primary: string } }> };
    };
  };
  route: { meta: { id: string } };
  router: { push(path: string): unknown };
}

export function useHost(): Host {
  const globals: Record<string, unknown> = getCurrentInstance()?.appContext.config.globalProperties ?? {};
  return { socket: inject('$socket'), store: globals.$store, route: globals.$route, router: globals.$router } as Host;
}
