const assert = require('node:assert/strict');
const path = require('node:path');
const { WORDS } = require('../../dist/src/screen/words');
const { openPage } = require('./browser');

/** The colours of the dashboard's own default theme. */
const LIGHT = {
  surface: '#ffffff',
  primary: '#0094ce',
  bgPage: '#eeeeee',
  groupBg: '#ffffff',
  groupOutline: '#cccccc',
};
const SIZES = {
  screen: [1920, 1080],
  laptop: [1366, 768],
  'tablet wide': [1024, 768],
  tablet: [768, 1024],
  phone: [360, 740],
};

/** In the page: the text that a box around it cuts off, or that lies on other text. Lists that scroll or end are left out. */
function findBadLabels() {
  const labels = [];
  const walker = document.createTreeWalker(document.querySelector('.sc-page'), NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const { parentElement: element, data } = walker.currentNode;
    if (
      data.trim() === '' ||
      !element.checkVisibility() ||
      element.closest('.sc-recent, tbody, option, .sc-reasons ol, .sc-notice')
    )
      continue;
    if (element.closest('details:not([open]) > div')) continue;
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    const card = element.closest('.sc-lamp, .sc-strip, button, dialog, .sc-card').getBoundingClientRect();
    // A glyph's box is higher than its ink.
    for (const { left, right, top, bottom, height } of range.getClientRects())
      labels.push({ text: data, card, left, right, top: top + height / 4, bottom: bottom - height / 4 });
  }
  const isCut = ({ card, left, right, top, bottom }) =>
    left < card.left || right > Math.min(card.right, innerWidth) || top < card.top || bottom > card.bottom;
  const overlap = (a, b) =>
    a !== b && a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom && b.top < a.bottom;
  return labels
    .filter((label) => isCut(label) || labels.some((other) => overlap(label, other)))
    .map(({ text }) => text);
}

/** Someone at a station, with its screen in Chromium and the sensors of a rig. With SCREENSHOTS set to a folder, pictures go there. */
class Operator {
  /** `texts` and `pin` are those of the screen node. */
  static async open(url, rig, { texts = {}, pin, locale = 'en-GB' } = {}) {
    const browser = await openPage({ viewport: { width: 1920, height: 1080 }, locale });
    const operator = Object.assign(new Operator(), browser, { rig, words: { ...WORDS, ...texts }, pin, locale });
    await operator.page.goto(url);
    return operator;
  }

  /** What the screen says for a key. */
  word(key, values = {}) {
    return this.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
  }

  /** English figures, as this browser writes them. */
  figures(text) {
    return text.replaceAll('.', (1.5).toLocaleString(this.locale)[1]);
  }

  /** A browser logs each attempt to reach a server that has gone. */
  get errors() {
    return this.problems.filter(
      (text) => !/net::ERR_|WebSocket connection|SIO connect error|status of 40[04].*socket\.io/.test(text),
    );
  }

  sees(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor();
  }

  texts(selector) {
    return this.page.locator(selector).allInnerTexts();
  }

  click(button) {
    return this.page.getByRole('button', { name: this.word(`button.${button}`), exact: true }).click();
  }

  field(key) {
    return this.page.getByLabel(this.word(key), { exact: true });
  }

  /** Fills in the dialog that is open. */
  async confirm(pin = this.pin) {
    await this.field('ask.name').fill('Shift B');
    if (await this.field('ask.pin').count()) await this.field('ask.pin').fill(pin);
    await this.click('confirm');
  }

  /** Gets an order past the dialog that a PIN brings. */
  async sign() {
    if (!this.pin) return;
    await this.confirm();
    await this.page.locator('dialog').waitFor({ state: 'hidden' });
  }

  async order(button) {
    await this.click(button);
    await this.sign();
  }

  /** A scanner types wherever the focus happens to be. */
  async scan(part) {
    await this.page.keyboard.type(`${part}\n`);
    await this.sees('.sc-lamp', this.word('lamp.next', { part }));
  }

  hold(counts, board = 0) {
    return this.rig.run(({ boards }, counts, board) => void (boards[board].load = () => counts), counts, board);
  }

  /** One press of 0.8 s after a rest, which may have a notch. It resolves with the result, as `inbox` gets it from the broker. */
  async pressOnce(inbox, newtons, { board = 0, notch = 1 }) {
    const result = inbox.next(({ topic }) => topic.endsWith('/cycle'));
    await this.rig.run(
      ({ boards }, peak, board, notch) => {
        let start;
        boards[board].load = (seconds) => {
          const phase = (seconds - (start ??= seconds + 0.5)) / 0.8;
          return phase > 0 && phase < 1
            ? peak * Math.sin(Math.PI * phase) * (phase > 0.6 && phase < 0.72 ? notch : 1)
            : 0;
        };
      },
      newtons * 51.2,
      board,
      notch,
    );
    return (await result).payload;
  }

  /** A busy test machine can cost a press some frames. It is then rightly judged CHECK, and pressed again. */
  async press(inbox, newtons, options = {}) {
    for (let tries = 0; tries < 8; tries++) {
      if (options.part) await this.scan(options.part);
      const result = await this.pressOnce(inbox, newtons, options);
      if (result.reason !== 'frames missed') return result;
    }
    return assert.fail('Every press lost frames.');
  }

  /** At every size: no label is cut or covered, nothing scrolls sideways, a screen on its side is filled, and any verdict comes first. */
  async assertFits(name) {
    const { page } = this;
    for (const [size, [width, height]] of Object.entries(SIZES)) {
      await page.setViewportSize({ width, height });
      await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
      await page.evaluate(() => window.scrollTo(0, 0));
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name} ${size}.png`), fullPage: true });
      assert.deepEqual(await page.evaluate(findBadLabels), [], `${name}, ${size}`);
      const { wide, bottom, second, verdict } = await page.evaluate(() => {
        const cards = [...document.querySelectorAll('.sc-card, .sc-verdict')].map((card) =>
          card.getBoundingClientRect(),
        );
        const verdict = document.querySelector('.sc-lamp')?.getBoundingClientRect().toJSON();
        return {
          wide: document.documentElement.scrollWidth,
          bottom: Math.max(...cards.map(({ bottom }) => bottom)),
          second: Math.min(...cards.slice(1).map(({ top }) => top)),
          verdict,
        };
      });
      assert.ok(wide <= width, `${name} is ${wide} px wide on a ${size}.`);
      if (width > height)
        assert.ok(bottom <= height && bottom > 0.97 * height, `${name} ends at ${bottom} px on a ${size}.`);
      if (verdict)
        assert.ok(verdict.top === second && verdict.bottom < height, `The verdict is not first on a ${size}.`);
    }
    await page.setViewportSize({ width: 1920, height: 1080 });
  }
}

/** For a suite whose steps each start where the one before ended: after a failure, the rest are skipped. */
function inSteps(currentOperator) {
  let stuck;
  beforeEach(function () {
    if (stuck) this.skip();
  });
  afterEach(async function () {
    if (stuck) return;
    stuck = this.currentTest.state === 'failed';
    if (stuck) console.log('The screen:', String(await currentOperator().texts('.sc-page')).replace(/\s+/g, ' '));
    assert.deepEqual(currentOperator().errors, []);
  });
}

module.exports = { LIGHT, Operator, inSteps };
