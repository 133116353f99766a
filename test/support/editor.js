const assert = require('node:assert/strict');
const path = require('node:path');
const { openPage } = require('./browser');

/** The Node-RED editor, worked with mouse and keyboard. With SCREENSHOTS set to a folder, `shoot` saves pictures there. */
class Editor {
  static async open(red, name, options) {
    const editor = Object.assign(new Editor(), await openPage(options), { red, name });
    // Node-RED 5 then follows the browser's colour scheme.
    await editor.page.addInitScript(() => localStorage.setItem('view-dark-theme', 'auto'));
    await editor.page.goto(`${red.url}/`);
    await editor.page.locator('.red-ui-palette-node[data-palette-type="singletact-in"]').waitFor();
    await editor.page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
    return editor;
  }

  async shoot(what) {
    if (process.env.SCREENSHOTS)
      await this.page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${this.name} ${what}.png`) });
  }

  async drag(from, to) {
    const { mouse } = this.page;
    await mouse.move(...from);
    await mouse.down();
    await mouse.move(...to, { steps: 12 });
    await mouse.up();
  }

  async centreOf(locator) {
    await locator.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await locator.boundingBox();
    return [x + width / 2, y + height / 2];
  }

  /** Drags a node from the palette, and resolves with it on the canvas. */
  async add(type, x, y) {
    await this.drag(await this.centreOf(this.page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`)), [
      x,
      y,
    ]);
    const id = await this.page.waitForFunction((type) => RED.nodes.filterNodes({ type }).at(-1)?.id, type);
    return this.node(await id.jsonValue());
  }

  async wire(from, to) {
    await this.drag(
      await this.centreOf(from.locator('.red-ui-flow-port-output .red-ui-flow-port')),
      await this.centreOf(to.locator('.red-ui-flow-port-input .red-ui-flow-port')),
    );
  }

  /** Forms slide in and out. It waits until the form of this type stands alone and still, or without a type until none is left. */
  settled(type) {
    return this.page.waitForFunction((type) => {
      const [tray, another] = document.querySelectorAll('#red-ui-editor-stack .red-ui-tray');
      if (!type) return !tray;
      return (
        !another &&
        tray?.querySelector(`[data-type="${type}"][data-node]`) &&
        tray.style.right === '0px' &&
        tray.getAnimations().length === 0
      );
    }, type);
  }

  async edit(node) {
    await node.dblclick({ position: { x: 60, y: 20 } });
    await this.settled(await node.evaluate(({ id }) => RED.nodes.node(id).type));
  }

  async done() {
    await this.page.locator('#node-dialog-ok').click();
    await this.settled();
  }

  async cancel() {
    await this.page.locator('#node-dialog-cancel').click();
    await this.settled();
  }

  node(id) {
    return this.page.locator(`[id="${id}"]`);
  }

  /** Node-RED answers the editor before it has made the new nodes, so this also waits until they run. */
  async deploy() {
    await Promise.all([this.red.starts.next(), this.page.locator('#red-ui-header-button-deploy').click()]);
    await this.page.locator('#red-ui-header-button-deploy.disabled').waitFor();
  }

  /** Answers the sidebar's question, and waits until that has gone. */
  async answer(name) {
    const button = await this.page
      .locator('.red-ui-notification:has(.singletact-question)')
      .getByRole('button', { name, exact: true })
      .elementHandle();
    await button.click();
    await this.page.waitForFunction((button) => !button.isConnected, button);
  }

  showSidebar(id) {
    return this.page.evaluate((id) => RED.sidebar.show(id), id);
  }
}

/** For a suite whose steps each start where the one before ended: after a failure, the rest are skipped. */
function inSteps(currentEditor) {
  let stuck;

  beforeEach(function () {
    if (stuck) this.skip();
  });

  afterEach(async function () {
    if (stuck) return;
    stuck = this.currentTest.state === 'failed';
    await currentEditor().shoot(this.currentTest.title);
    assert.deepEqual(currentEditor().problems, []);
  });
}

module.exports = { Editor, inSteps };
