import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blindFusion, blindSpot, cnn, compression } from '../../src/learned.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { miniature, redescribed } from '../support/models.js';
import { maxDifference, noisyScene } from '../support/rasters.js';

const STORED = JSON.parse(readFileSync('test/fixtures/models/results.json'));
const good = miniature('cnn');
const picture = noisyScene({ width: 24, height: 16 });
const run = async (method) => (await engineFor('cpu').run(picture, { method, sigma: 15 })).image;
const flipped = (at) => good.map((byte, index) => (index === at ? byte ^ 1 : byte));
const withLayer = (change) => redescribed(good, ({ networks }) => Object.assign(networks.main.layers[2], change));

test.each([
  ['a web page, as a server sends for a missing file', Buffer.from('<!doctype html><html></html>'), /web page.*URL/],
  ['a Git LFS pointer', Buffer.from('version https://git-lfs.github.com/spec/v1'), /git lfs pull/],
  ['nothing', Buffer.alloc(0), /not a safetensors/],
  ['a picture', readFileSync('examples/astronaut.png'), /not a safetensors/],
  ['half a header', good.subarray(0, 100), /cut short/],
  ['all but a byte', good.subarray(0, -1), /cut short/],
  ['one wrong bit', flipped(good.length - 99), /checksum/],
  ["another method's", miniature('blind-spot'), /'blindSpot', not for 'cnn'/],
  ["another library's", redescribed(good, () => {}, { format: 'pt' }), /no network of this library/],
  ['an unknown layer', withLayer({ op: 'attention' }), /no layer called 'attention'/],
  ['a missing tensor', withLayer({ weight: 'gone' }), /no tensor 'gone'/],
  ['a kernel of the wrong shape', withLayer({ weight: 'main.leave' }), /does not match/],
  ['a loop', withLayer({ from: [9] }), /come before/],
  ['the wrong count of bands', redescribed(good, (model) => (model.bands = 2)), /incomplete/],
])('refuses %s', (_, weights, message) => expectRefusal(() => run(cnn({ weights })), 'invalid-input', message));

test('says to update for a later format, and what to pass in place of a URL', async () => {
  await expectRefusal(() => cnn({ weights: redescribed(good, () => {}, { version: '3' }) }), 'unsupported', /Update/);
  await expectRefusal(() => cnn({ weights: 'cnn.safetensors' }), 'invalid-option', /bytes/);
});

test('refuses colour weights for grey data', () =>
  expectRefusal(
    () => run(blindSpot({ weights: readFileSync('weights/blind-spot-colour.safetensors') })),
    'unsupported',
    /--grey/,
  ));

test('takes an ArrayBuffer, or a view at an odd place', async () => {
  const expected = await run(cnn({ weights: good }));
  for (const weights of [Uint8Array.from(good).buffer, Buffer.concat([Buffer.alloc(1), good]).subarray(1)])
    expect(maxDifference(await run(cnn({ weights })), expected)).toBe(0);
});

test.each([
  ['cnn', cnn],
  ['blind-fusion', blindFusion],
  ['blind-spot', blindSpot],
  ['compression', compression],
])('%s opens format 1, and gives what it always has', async (name, create) => {
  const { data } = await run(create({ weights: miniature(name) }));
  expect(
    maxDifference(
      data.filter((_, at) => at % 77 === 0),
      STORED[name],
    ),
  ).toBeLessThan(0.01);
});
