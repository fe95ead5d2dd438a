// The rows of `npm run field` for video, through the command line with no option but --temporal.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArguments } from '../../src/cli/arguments.js';
import { denoiseY4m } from '../../src/cli/video/y4m.js';
import { mean } from '../../src/math/statistics.js';
import { startTable } from '../support/table.js';
import { tennisScore } from '../support/tennis.js';
import { decibels, errorsOf, ffmpeg, readClip, spoil, writeClip, type Clip } from './clips.js';

const CRF = ['-c:v', 'libx264', '-crf', '23'];
const webcam = (clean: Clip): Clip => spoil(clean, 0.8, (luma) => 9 - 6 * luma);
const NOISES = [
  { name: 'white', margin: 1, add: (clean: Clip) => spoil(clean, 0, () => 10) },
  { name: 'blurred', margin: 1, add: webcam },
  { name: 'blurred, H.264', margin: 0.3, add: webcam, coded: true },
];

/** Each of ffmpeg's filters, with the settings that its search starts from. */
const PEERS: [filter: (settings: number[]) => string, start: number[]][] = [
  [([luma, chroma, time]) => `hqdn3d=${luma}:${chroma}:${time}:${(time * chroma) / luma}`, [8, 16, 16]],
  [([sigma]) => `fftdnoiz=sigma=${Math.min(sigma, 100)}:prev=1:next=1:overlap=0.5`, [16]],
  [([sigma]) => `fftdnoiz=sigma=${Math.min(sigma, 100)}:prev=1:next=1:overlap=0.5:block=16`, [16]],
  [([strength]) => `nlmeans=s=${Math.min(Math.max(strength, 1), 30)}:p=5:r=9`, [6]],
];

/** Climbs along each setting in turn, in ever finer steps. */
async function climb(start: number[], scoreOf: (settings: number[]) => Promise<number>): Promise<void> {
  let [best, highest] = [start, await scoreOf(start)];
  for (const step of [1.5, 1.15]) {
    for (const at of start.keys()) {
      for (const factor of [step, 1 / step]) {
        const from = best;
        for (;;) {
          const settings = best.map((value, each) => (each === at ? factor * value : value));
          const found = await scoreOf(settings);
          if (found < highest + 0.005) break;
          [best, highest] = [settings, found];
        }
        if (best !== from) break;
      }
    }
  }
}

/** The best that any setting of any peer reaches, for luma and for all planes. */
async function bestPeer(clean: Clip, input: string, output: string): Promise<number[]> {
  const best = [0, 0];
  for (const [filter, start] of PEERS) {
    await climb(start, async (settings) => {
      const result = await readClip(ffmpeg(input, ['-vf', filter(settings)], output));
      const scores = [1, 3].map((planes) => decibels(errorsOf(clean, result, planes)));
      scores.forEach((each, at) => (best[at] = Math.max(best[at], each)));
      return mean(scores);
    });
  }
  return best;
}

/** Returns whether every target is met. */
export async function scoreVideo(
  folders: { data: string; cases: string },
  only: RegExp,
  withPeers: boolean,
): Promise<boolean> {
  const scratch = mkdtempSync(join(tmpdir(), 'field-'));
  const [noisyFile, output, peerFile, coded] = ['noisy.y4m', 'out.y4m', 'peer.y4m', 'coded.mp4'].map((name) =>
    join(scratch, name),
  );
  const denoised = async (input: string): Promise<Clip> => {
    await denoiseY4m(input, output, await parseArguments([input, '-o', output, '--temporal'], ''));
    return readClip(output);
  };
  let holds = true;
  let print: ReturnType<typeof startTable> | undefined;
  const row = (name: string, input: number, result: number, target: number, peer = NaN, saved = '-'): void => {
    if (!print)
      console.log(
        '\nVideo: PSNR in dB. The peer is the best setting of hqdn3d, fftdnoiz or nlmeans; the saving is at CRF 23.\n',
      );
    print ??= startTable(['Clip', 'Input', 'Result', 'Peer', 'Target', 'Bitrate saved', 'Verdict'], 46);
    const figures = [input, result, peer, target].map((value) => (Number.isNaN(value) ? '-' : value.toFixed(2)));
    holds &&= !(result < target);
    print(name, ...figures, saved, Number.isNaN(target) ? 'reported' : result >= target ? 'ok' : 'MISS');
  };
  const isWanted = (name: string): boolean => only.test(`video ${name}`);

  for (const name of ['walk', 'calendar']) {
    const path = join(folders.data, `video/${name}.y4m`);
    const clean = await readClip(path);
    for (const noise of NOISES.filter((each) => isWanted(`${name}, ${each.name}`))) {
      writeClip(noisyFile, noise.add(clean));
      if (noise.coded) ffmpeg(ffmpeg(noisyFile, CRF, coded), [], noisyFile);
      const [noisy, result] = [await readClip(noisyFile), await denoised(noisyFile)];
      const [before, after] = [noisyFile, output].map((file) => statSync(ffmpeg(file, CRF, coded)).size);
      const peer = withPeers ? await bestPeer(clean, noisyFile, peerFile) : [NaN, NaN];
      for (const [at, planes] of [1, 3].entries()) {
        const [input, ours] = [noisy, result].map((each) => decibels(errorsOf(clean, each, planes)));
        const saved = `${Math.round(100 - (100 * after) / before)}%`;
        row(
          `${name}, ${noise.name}: ${at ? 'all planes' : 'luma'}`,
          input,
          ours,
          peer[at] + noise.margin,
          peer[at],
          saved,
        );
      }
    }
    if (isWanted(`${name}, clean`))
      row(`${name}, clean: luma`, NaN, decibels(errorsOf(clean, await denoised(path), 1)), 46);
  }

  if (isWanted('tennis')) {
    row('tennis, σ = 20: RGB', NaN, await tennisScore(folders.data, 20), 30.5);
    row('tennis, clean: RGB', NaN, await tennisScore(folders.data, 0), 46);
  }
  const cases: [string, number, [number, number]][] = [
    ['repeated-frames.y4m', 38.5, [0, 1]],
    ['letterbox.y4m', 37.5, [32 / 208, 176 / 208]],
  ];
  for (const [file, target, part] of cases.filter(([each]) => isWanted(each))) {
    const [path, clean] = [join(folders.cases, file), await readClip(join(folders.cases, 'truth', file))];
    const [before, after] = [await readClip(path), await denoised(path)].map((each) => errorsOf(clean, each, 1, part));
    row(`${file}: luma`, decibels(before), decibels(after), target);
    const falls = after.slice(1).map((error, at) => 10 * Math.log10(after[at] / error));
    row('Its worst step from one frame to the next', NaN, Math.min(...falls), -0.5);
  }
  rmSync(scratch, { recursive: true });
  return holds;
}
