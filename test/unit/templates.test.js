const assert = require('node:assert/strict');
const { sourceOf } = require('../../scripts/embed-templates');
const { example } = require('../support/examples');

describe("the examples' templates", () => {
  for (const title of ['Press station', 'Four sensors']) {
    it(`in ${title} are the files of dashboard/`, () => {
      const templates = example(title).filter(({ type }) => type === 'ui-template');
      assert.notEqual(templates.length, 0);
      for (const template of templates)
        assert.ok(
          template.format === sourceOf(template),
          `${template.id} differs. Run node scripts/embed-templates.js.`,
        );
    });
  }
});
