import { element, slider } from '../shared/page.js';

const clock = (seconds: number): string => `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(1).padStart(4, '0')}`;

/** The pause button and the seek bar. A camera has no length, and so no bar. */
export function transport(video: HTMLVideoElement, play: () => void): void {
  const button = element<HTMLButtonElement>('play');
  const bar = slider('seek', (seconds) => (video.currentTime = seconds));
  button.addEventListener('click', () => (video.paused ? play() : video.pause()));
  const update = (): void => {
    button.disabled = video.readyState === video.HAVE_NOTHING;
    button.textContent = video.paused ? 'Play' : 'Pause';
    bar.disabled = !Number.isFinite(video.duration);
    Object.assign(bar, bar.disabled ? { max: 1, value: 0 } : { max: video.duration, value: video.currentTime });
    element('clock').textContent = bar.disabled ? '' : `${clock(video.currentTime)} / ${clock(video.duration)}`;
  };
  for (const event of ['play', 'pause', 'timeupdate', 'durationchange', 'loadedmetadata', 'emptied'])
    video.addEventListener(event, update);
}
