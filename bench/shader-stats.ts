// npm run shader-stats -- [suite...]
// Prints what Mesa's AMD compiler makes of the kernels that hardware would run, and fails on a spill or low occupancy.
// lavapipe supplies the SPIR-V, and the AMD driver poses as a Radeon RX 6800, so no card is needed: only Linux, Mesa 25,
// a C compiler and the Vulkan headers.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { requestDevice } from '../src/gpu/device.js';
import { Gpu } from '../src/gpu/gpu.js';
import type { Kernel } from '../src/gpu/pipelines.js';
import { Program } from '../src/gpu/program.js';
import { normalStream } from '../src/math/random.js';
import type { Planes } from '../src/raster/planes.js';
import { volumeOf, type Size } from '../src/raster/raster.js';
import { finish } from '../src/work.js';
import { selectSuites } from './suites.js';
import { startTable } from './support/table.js';

const DRIVERS = '/usr/share/vulkan/icd.d';
const LEAST_WAVES = 8;
/** A kernel that holds this much workgroup memory is limited by that, by design, and not by its registers. */
const MUCH_SHARED = 8192;
/** An eigensolver keeps its matrix in registers by design, and hardly waits for memory. */
const IN_REGISTERS = /eigen/;
const STATISTICS = {
  Registers: 'VGPRs',
  Spilled: 'Spilled VGPRs',
  Scratch: 'Scratch size',
  Shared: 'LDS size',
  Waves: 'Subgroups per SIMD',
  Instructions: 'Instructions',
};

const driver = (prefix: string): string =>
  join(DRIVERS, readdirSync(DRIVERS).find((name) => name.startsWith(prefix)) ?? prefix);

function entryPointOf(spirv: Buffer): string {
  const OP_ENTRY_POINT = 15;
  let at = 20;
  while (spirv.readUInt16LE(at) !== OP_ENTRY_POINT) at += 4 * spirv.readUInt16LE(at + 2);
  return spirv.toString('latin1', at + 12, spirv.indexOf(0, at + 12));
}

function statisticsOf(compiler: string, path: string): number[] {
  const env = { VK_ICD_FILENAMES: driver('radeon'), RADV_FORCE_FAMILY: 'navi21', RADV_DEBUG: 'shaderstats,nocache' };
  const { stderr } = spawnSync(compiler, [path, entryPointOf(readFileSync(path))], { env, encoding: 'utf8' });
  if (!stderr.includes('VGPRs')) throw new Error(`Mesa's AMD driver gave no statistics:\n${stderr}`);
  return Object.values(STATISTICS).map((label) => Number(new RegExp(`^${label}: (\\d+)`, 'm').exec(stderr)?.[1]));
}

const normal = normalStream(0);
const noisePlanes = (size: Size, bands: number): Planes => ({
  size,
  bands: Array.from({ length: bands }, () => new Float32Array(volumeOf(size)).map(normal)),
});

const folder = mkdtempSync(join(tmpdir(), 'shader-stats-'));
const [compiler, dumps] = [join(folder, 'compile-spirv'), join(folder, 'spirv')];
mkdirSync(dumps);
execFileSync('cc', ['-o', compiler, 'bench/compile-spirv.c', '-lvulkan']);
Object.assign(process.env, {
  VK_ICD_FILENAMES: driver('lvp'),
  MESA_SHADER_CACHE_DISABLE: 'true',
  MESA_SPIRV_DUMP_PATH: dumps,
});

const row = startTable(['Kernel', ...Object.keys(STATISTICS)], 100);

function report(kernel: Kernel, dump: string): void {
  const values = statisticsOf(compiler, dump);
  const constants = Object.entries(kernel.constants).filter(([, value]) => typeof value !== 'string');
  row([kernel.shader.name, ...constants.map((entry) => entry.join('='))].join(' '), ...values);
  const [, spilled, scratch, shared, waves] = values;
  const isBusy = waves >= LEAST_WAVES || shared >= MUCH_SHARED || IN_REGISTERS.test(kernel.shader.name);
  if (!(spilled === 0 && scratch === 0 && isBusy)) process.exitCode = 1;
}

/** Compiles one kernel at a time, so that each dump is known to be its own. */
class ReportingGpu extends Gpu {
  override async compile(kernels: readonly Kernel[]): Promise<void> {
    for (const kernel of kernels) {
      for (const name of readdirSync(dumps)) rmSync(join(dumps, name));
      await super.compile([kernel]);
      // A kernel that was compiled before leaves no dump.
      for (const name of readdirSync(dumps)) report(kernel, join(dumps, name));
    }
  }
}

const gpu = new ReportingGpu(await requestDevice(), { software: false, subgroupSize: 0 });
const program = new Program(gpu.target);
const suites = selectSuites(process.argv.slice(2));
for (const { method, size, bands } of suites.flatMap(({ kernels }) => kernels)) {
  const problem = {
    size,
    origin: Array(bands).fill(0),
    noise: { sigma: Array(bands).fill(1) },
    sigma: Array(bands).fill(1),
    level: 1,
    peak: 10,
    unit: 1,
    strength: 1,
    greyAsRgb: false,
  };
  const [width, height, depth] = size;
  const data = Float32Array.from({ length: volumeOf(size) * bands }, normal);
  await method.load?.({ data, width, height, depth, channels: bands });
  const plan = method.plan(problem)!;
  if (plan.learn) finish(plan.learn((part) => noisePlanes(part.size, bands)));
  const box = { corner: [0, 0, 0], size } as const;
  plan.survey?.gpu(program, program.planes(size, bands), { window: box, core: box });
  plan.gpu(program, program.planes(size, bands), { window: box, core: box });
}

const programs = [program, ...(await Promise.all(suites.map((suite) => suite.programs?.(gpu.target) ?? []))).flat()];
await gpu.compile(programs.flatMap(({ dispatches }) => dispatches));
for (const suite of suites) await suite.compile?.(gpu);
rmSync(folder, { recursive: true });
