type Notify = (content: JQuery, options: object) => { close(): void };

/** Asks before something is written. The question may hold names, so it is set as text. */
export function confirmed(question: string, action: string): Promise<boolean> {
  return new Promise((resolve) => {
    const answer = (yes: boolean) => (): void => {
      notification.close();
      resolve(yes);
    };
    const notification = (RED.notify as unknown as Notify)($('<p class="singletact-question">').text(question), {
      type: 'warning',
      modal: true,
      fixed: true,
      buttons: [
        { text: 'Cancel', click: answer(false) },
        { text: action, class: 'primary', click: answer(true) },
      ],
    });
  });
}
