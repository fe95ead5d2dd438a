import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRaster, readRasters, writeRaster } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { temporaryFolder } from '../support/folder.js';

const path = temporaryFolder();
const saved = (bytes) => (writeFileSync(path('in.csv'), bytes), path('in.csv'));
const VALUES = [1.5, -2.25, 1234.5, 0.125];
const PLAIN = 't,level\n0,1.5\n1,-2.25\n2,1234.5\n3,0.125\n';

test.each([
  ['plain', PLAIN],
  ['with a byte-order mark and CRLF', `\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\uFEFF${PLAIN.replaceAll(',', '\t')}`, 'utf16le')],
  ['as big-endian UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['in a legacy code page', Buffer.from(PLAIN.replace('level', 'température'), 'latin1')],
  ['with semicolons and decimal commas', 't;level\n0;1,5\n1;-2,25\n2;1.234,5\n3;0,125\n'],
  [
    "with Excel's sep line and quotes",
    'sep=,\r\n"t","level"\r\n"0","1.5"\r\n"1",(2.25)\r\n"2","1,234.5"\r\n"3",1.25E-1',
  ],
  [
    'with a title, units, blank rows and a total',
    'Run of 2024,\nRate,50\n,\nt,level\ns,mV\n0,1.5\n\n1,−2.25\n,\n2,1234.5\n3,0.125\nTotal,1233.875\n',
  ],
  ['with comments and no header', '# logger 7\n1.5\n-2.25\n1234.5\n0.125\n\n\n'],
  ['as one column with decimal commas', 'level\r1,5\r-2,25\r1234,5\r0,125\r'],
  ['with text that holds delimiters', 'note,level\n"a;b,""c""\nd",1.5\n5" nail,-2.25\n, 1234.5\nx,0.125\n'],
])('a signal saved %s is read, and written back to the byte', async (_, bytes) => {
  const file = await readRaster(saved(bytes));
  expect([...file.data]).toEqual(VALUES);
  expect(await writeRaster(path('out.csv'), file, { metadata: file.metadata })).toEqual({ warnings: [] });
  expect(readFileSync(path('out.csv'))).toEqual(Buffer.from(bytes));
});

test('only the chosen column changes, in its own spelling, and gaps stay as they were', async () => {
  const text = (a, b) => `id;A ;b\n007;${a};1,50\n008;;-3\n009;#N/A;2\n010;${b};0\n`;
  const file = await readRaster(saved(text('1,5', '7')), { column: ['a'] });
  expect([...file.data]).toEqual([1.5, NaN, NaN, 7]);
  await writeRaster(path('out.csv'), Float64Array.of(2 / 3, NaN, NaN, 6.5), { metadata: file.metadata });
  expect(readFileSync(path('out.csv'), 'utf8')).toBe(text('0,6666667', '6,5'));
  const { rasters } = await readRasters(path('in.csv'), { column: [3, 'A'] });
  expect(rasters.map(({ data }) => data[3])).toEqual([0, 7]);
});

test.each([
  [['49.2%', '-3%', '7%'], '-1.5%'],
  [['49,2\u00a0%', '-3\u00a0%', '7\u00a0%'], '-1,5\u00a0%'],
  [['$49.20', '($3.00)', '$7'], '-$1.5'],
  [['R$ 49,20', 'R$ -3,00', 'R$ 7'], '-R$ 1,5'],
  [['49,20 €', '-3 €', '7 €'], '-1,5 €'],
])('%j are numbers, and keep their sign', async (cells, changed) => {
  const text = (values) => `time;amount\n${values.map((cell, at) => `${at};${cell}\n`).join('')}`;
  const { data, metadata } = await readRaster(saved(text(cells)));
  expect([[...data], metadata.columns]).toEqual([[49.2, -3, 7], ['amount']]);
  expect(await writeRaster(path('out.csv'), data.with(2, -1.5), { metadata })).toEqual({ warnings: [] });
  expect(readFileSync(path('out.csv'), 'utf8')).toBe(text(cells.with(2, changed)));
});

test.each([
  ['Time (s),T\n3,20\n1,22\n2,21\n', {}, 'T'],
  ['total,sample\n1.5,1\n2.5,2\n9,3\n', { column: [1] }, 'total'],
  ['id,depth,total\n1,10,1.5\n2,20,2.5\n3,30,9\n', {}, 'total'],
  ['time\n0.31\n0.28\n0.35\n', {}, 'time'],
  ['time,note\n1,a\n2,b\n3,c\n', { column: ['time'] }, 'time'],
])('from %j with %j, the column taken is %s', async (text, options, name) =>
  expect((await readRaster(saved(text), options)).metadata.columns).toEqual([name]),
);

test('text never opens as a formula', async () => {
  const lines = (cells) => `note,level\n${cells.map((cell, at) => `${cell},${at % 2}`).join('\n')}\n`;
  const safe = ["'=1+1", '-5 °C', '-'];
  const file = await readRaster(saved(lines(['=1+1', '"@SUM(A1,B1)"', '-2+cmd', ...safe])));
  const { warnings } = await writeRaster(path('out.csv'), file, { metadata: file.metadata });
  expect(readFileSync(path('out.csv'), 'utf8')).toBe(lines(["'=1+1", '"\'@SUM(A1,B1)"', "'-2+cmd", ...safe]));
  expect(warnings).toEqual([expect.stringMatching(/3 line.*line 2.*formula/)]);
});

test('a signal from elsewhere gets a plain table', async () => {
  await writeRaster(path('out.tsv'), { data: Float64Array.of(1, 2, NaN, 0.5), width: 2, height: 1, channels: 2 });
  expect(readFileSync(path('out.tsv'), 'utf8')).toBe('value 1\tvalue 2\n1\t2\nNaN\t0.5\n');
});

test.each([
  ['a,b\n1,5\n3,2\n2,4\n', {}, /which column.*1 \(a\), 2 \(b\)/],
  [PLAIN, { column: ['levle'] }, /no column levle.*2 \(level\)/],
  [PLAIN.replace('1.5', 'about 1.55'), {}, /Line 2 has 'about 1.55'/],
  [PLAIN.replace('-2.25', '-2,25'), {}, /Line 3 has 3 cells/],
  [PLAIN.replace('0.125', 'failed'), {}, /Line 5 has 'failed'/],
  ['t;level\n0;1.234\n1;5.678\n2;987\n', {}, /Line 2 has 1.234 in column 2 \(level\), which may be/],
  ['1,5\n2,25\n1,75\n', {}, /Line 1 has 1,5, which may be one number or two/],
  ['t,level\n0,"1.5\n1,2\n', {}, /in.csv: .*line 2 has a quote that is never closed in column 2/],
  [
    'time,heat\n0,21 °C\n1.5,23 °C\n2,22 °C\n',
    {},
    /1 \(time\), and each looks like an index.*Line 2 has '21 °C' in column 2/,
  ],
  ['k,note\n1,a\n4,b\n5,c\n', {}, /looks like an index/],
  ['site,Day\na,30\nb,31\nc,1\n', {}, /looks like an index/],
  ['10\n20\n30\n40\n', {}, /looks like an index/],
  ['t,share\n0,5%\n1,0.07\n2,4%\n', {}, /Line 3 has '0.07' in column 2 \(share\), where others are like '5%'/],
  ['t,price\n0,$5\n1,€7\n2,$4\n', {}, /Line 3 has '€7'/],
  ['t,level\n', {}, /no column of numbers/],
])('%j is refused by cause', (text, options, message) =>
  expectRefusal(() => readRaster(saved(text), options), 'invalid-input', message),
);

test('the decimal mark settles what is in doubt', async () => {
  const read = async (decimal) => [...(await readRaster(saved('t;level\n0;1.234\n1;5.678\n2;2\n'), { decimal })).data];
  expect([await read('.'), await read(',')]).toEqual([
    [1.234, 5.678, 2],
    [1234, 5678, 2],
  ]);
});
