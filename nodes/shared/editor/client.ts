import type { Failure } from '../../../src/acquisition/messages';

/** Calls an admin route. The URL is relative, so Node-RED adds its token, and any httpAdminRoot works. */
export function request<T>(path: string, body?: object): Promise<T> {
  const post = body && { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) };
  return new Promise((resolve, reject) => {
    $.ajax({ url: `singletact/${path}`, dataType: 'json', ...post }).then(
      resolve,
      ({ status, responseJSON }: JQuery.jqXHR) => {
        const failure = responseJSON as Partial<Failure> | undefined;
        const cause =
          status === 401
            ? `Your login lacks the singletact.${body ? 'write' : 'read'} permission, or has run out. Log in as a user who has it.`
            : 'Node-RED does not answer. Check that it is running.';
        reject(Object.assign(new Error(failure?.message ?? cause), { code: failure?.code }));
      },
    );
  });
}

export function busPath(id: string, rest: string): string {
  return `buses/${encodeURIComponent(id)}/${rest}`;
}
