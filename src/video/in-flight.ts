/** Frames that are reported done within this time of each other were reported together. */
const TOGETHER_MILLISECONDS = 2;
const REMEMBERED_MILLISECONDS = 1000;
const MOST_FRAMES = 24;

/**
 * Counts the frames that the GPU has not reported done. One running and one queued keep it fed, and more only add delay.
 * But Firefox asks the GPU only every 100 ms, and so reports frames late and in batches. The limit is therefore two
 * batches, which is two frames wherever each is reported by itself.
 */
export class InFlight {
  private count = 0;
  private latest = { size: 0, time: -Infinity };
  private largest = this.latest;

  get full(): boolean {
    return this.count >= Math.min(2 * Math.max(this.largest.size, 1), MOST_FRAMES);
  }

  add(done: Promise<unknown>): void {
    this.count++;
    const land = (): void => {
      const time = performance.now();
      this.count--;
      if (time - this.latest.time > TOGETHER_MILLISECONDS) this.latest = { size: 0, time };
      this.latest.size++;
      if (this.latest.size >= this.largest.size || time - this.largest.time > REMEMBERED_MILLISECONDS)
        this.largest = this.latest;
    };
    done.then(land, land);
  }
}
