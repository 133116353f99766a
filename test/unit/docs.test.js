const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '../..');
const MOST_WORDS = 22_000;
const NOT_OURS = /^(\..*|node_modules|dist)$/;

function filesIn(folder) {
  return fs.readdirSync(path.join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    if (NOT_OURS.test(entry.name)) return [];
    const file = path.join(folder, entry.name);
    return entry.isDirectory() ? filesIn(file) : [file];
  });
}

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const exists = (file) => fs.existsSync(path.join(ROOT, file));
const proseOf = (page) => read(page).replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them: a heading that comes again gets a number. */
function anchorsOf(page) {
  const seen = new Map();
  return [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) => {
    const anchor = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const earlier = seen.get(anchor) ?? 0;
    seen.set(anchor, earlier + 1);
    return earlier ? `${anchor}-${earlier}` : anchor;
  });
}

/** Those within the project. */
function linksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, target, anchor]) => ({
    page,
    file: target ? path.join(path.dirname(page), decodeURI(target)) : page,
    anchor,
  }));
}

describe('the docs', () => {
  const files = filesIn('.');
  const pages = files.filter((file) => file.endsWith('.md'));
  const manual = pages.filter((page) => page.startsWith('docs/'));

  it('stay under 22,000 words, as wc counts them', () => {
    const words = ['README.md', ...manual].flatMap((page) => read(page).match(/\S+/g)).length;
    assert.ok(words < MOST_WORDS, `They have ${words}. Move what only a maintainer needs beside the code.`);
  });

  it('have no link to a file or a heading that is not there', () => {
    const links = pages.flatMap(linksOf);
    assert.ok(links.some(({ anchor }) => anchor));
    assert.deepEqual(
      links.filter(({ file, anchor }) => !exists(file) || (anchor && !anchorsOf(file).includes(anchor))),
      [],
    );
  });

  it('are all listed in the README', () => {
    const listed = linksOf('README.md').map(({ file }) => file);
    assert.deepEqual(
      manual.filter((page) => !listed.includes(page)),
      [],
    );
  });

  it('are there wherever a page, a help text, an error or a comment names their path', () => {
    const texts = files.filter((file) => /\.(md|ts|js|vue|html|json|ino|cpp|h|py)$/.test(file));
    const named = texts
      .filter((file) => !file.startsWith('test/fixtures/'))
      .flatMap((file) =>
        (read(file).match(/(?<![\w/])(docs|src|firmware)\/[\w/-]+\.md/g) ?? []).map((page) => ({ file, page })),
      );
    assert.ok(named.some(({ file }) => file.startsWith('nodes/')));
    assert.deepEqual(
      named.filter(({ page }) => !exists(page)),
      [],
    );
  });
});
