// A program written against a release keeps working. `release/` is the record of 0.1.0, and nothing regenerates it.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { installPackage } from '../support/install.js';

const path = temporaryFolder();
const read = (file) => readFileSync(file, 'utf8').replaceAll('\r', '');
const released = (name) => read(`test/package/release/${name}`);

test("the release's record is as it was frozen", () => {
  const text = ['types.txt', 'flags.txt', 'program.mts'].map(released).join('');
  expect(createHash('sha256').update(text).digest('hex').slice(0, 16)).toBe('8afc420b71867a8a');
});

const CHOICES = /'[^']*'(?: \| '[^']*')*/g;

/**
 * Each line of a report, after the section and the declaration that it belongs to. What may grow with no harm is a line
 * for each of its items: the choices of a flag or an option, and what an interface extends.
 */
function factsOf(report) {
  let [section, owner] = ['', ''];
  return report.split('\n').flatMap((line) => {
    if (line.startsWith('// ')) section = line;
    const [, heading, bases] = /^(interface \w+)(?: extends (\w+(?:, \w+)*))? \{$/.exec(line) ?? [];
    if (!/^[\s}\]]/.test(line)) owner = heading ?? line;
    if (heading) return ['', ...(bases?.split(', ') ?? [])].map((base) => `${section}: ${heading} ${base}`);
    const [flag, ...choices] = line.split(/: (?=')|(?<=') or (?=')/);
    if (line.startsWith('--') && choices.length > 0) return choices.map((choice) => `${section}: ${flag}: ${choice}`);
    const place = `${section}: ${owner === line ? '' : owner}`;
    if (!/^interface \w+Options|options\?: Pick</.test(owner)) return place + line;
    const options = line.match(CHOICES)?.flatMap((union) => union.split(' | ')) ?? [''];
    return options.map((choice) => `${place}${line.replace(CHOICES, '…')} ${choice}`);
  });
}

test.each(['types.txt', 'flags.txt'])('api/%s still has every line of the release', (name) => {
  const today = new Set(factsOf(read(`api/${name}`)));
  expect(factsOf(released(name)).filter((fact) => !today.has(fact))).toEqual([]);
});

test('a program that uses every export of the release compiles and runs', () => {
  const exported = released('types.txt').matchAll(/^(?:function|class) (\w+)/gm);
  expect([...exported].filter(([, name]) => !released('program.mts').match(`\\b${name}[( ]`))).toEqual([]);

  installPackage(path);
  copyFileSync('test/package/release/program.mts', path('app/program.mts'));
  const node = (...args) => spawnSync(process.execPath, args, { cwd: path('app'), encoding: 'utf8' });
  const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022'];
  expect(node(resolve('node_modules/typescript/bin/tsc'), ...flags, 'program.mts')).toMatchObject({
    status: 0,
    stdout: '',
  });
  expect(node('program.mjs')).toMatchObject({ status: 0, stdout: 'It all holds.\n' });
});
