import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';

/** ffmpeg and ffprobe in a folder. Their arguments are split at spaces. */
export function ffmpegIn(cwd) {
  const run = (program, line) =>
    execFileSync(program, ['-v', 'error', ...line.trim().split(/\s+/)], { cwd, stdio: 'pipe', maxBuffer: 2 ** 28 });
  const ffprobe = (line) => JSON.parse(run('ffprobe', `-of json ${line}`));
  return {
    ffmpeg: (line) => run('ffmpeg', line),
    /** The file's streams, format and chapters, and each stream's packets. */
    inspect(name) {
      const file = ffprobe(`-show_streams -show_format -show_chapters -show_packets -show_data_hash md5 ${name}`);
      for (const stream of file.streams) {
        stream.packets = file.packets.filter((each) => each.stream_index === stream.index);
        stream.times = stream.packets.map((each) => Number(each.pts_time)).sort((a, b) => a - b);
        stream.hashes = stream.packets.map((each) => each.data_hash);
      }
      return file;
    },
    frames: (name) => ffprobe(`-show_frames -select_streams v:0 ${name}`).frames,
    samples: (input, format) =>
      run('ffmpeg', `${input} -map 0:v:0 -vsync passthrough -pix_fmt ${format} -f rawvideo -`),
  };
}

export const PATTERN = '-f lavfi -i testsrc2=size=64x48:rate=10:duration=0.6';
export const TONE = '-f lavfi -i sine=duration=1';
/** The frames go through unchanged, so that only the file is tested. */
export const AS_IS = '--no-temporal --method nlm --sigma 0 --backend cpu';

/** Makes a function that puts a file through the command as it is, and returns the warnings. */
export const passing =
  (cli) =>
  async (input, output, flags = '') => {
    const { status, stderr } = await cli(`${input} -o ${output} ${AS_IS} ${flags}`.trim());
    expect(status, stderr).toBe(0);
    return stderr;
  };
