// Draws a picture beside its result on one canvas of the stage's size, and follows the wheel, drags and pinches.
import { element, slider } from '../shared/page.js';

export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Point = readonly [x: number, y: number];

/** A line of the brush, in the picture's pixels. */
export interface Stroke {
  points: Point[];
  radius: number;
}

const MOST_ZOOM = 32;
/** In CSS pixels: how near the divider a drag takes hold of it, and the brush's radius. */
const [GRIP, BRUSH] = [24, 7];

export function traceStroke(
  context: CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D,
  { points, radius }: Stroke,
): void {
  Object.assign(context, { lineWidth: 2 * radius, lineCap: 'round', lineJoin: 'round', strokeStyle: '#ff5c8a' });
  context.beginPath();
  // A line of no length is not drawn, and a single click should leave a dot.
  context.moveTo(points[0][0] + 0.01, points[0][1]);
  for (const point of points) context.lineTo(...point);
  context.stroke();
}

export class Viewer {
  painting = false;
  private before?: ImageBitmap;
  private after?: { bitmap: ImageBitmap; region: Region };
  private stroke?: Stroke;
  /** The screen's own pixels for each of the picture's, so that 100% is exact. Undefined fits the picture. */
  private zoom?: number;
  /** The point of the picture at the middle of the stage. */
  private centre: Point = [0, 0];
  private readonly pointers = new Map<number, Point>();
  private isSplitting = false;
  private readonly stage = element('stage');
  private readonly canvas = element<HTMLCanvasElement>('view');
  private readonly context = this.canvas.getContext('2d', { colorSpace: 'display-p3' })!;
  private readonly split = slider('split', () => this.draw());

  constructor(private readonly onStroke: (stroke: Stroke) => void) {
    const { stage } = this;
    new ResizeObserver(() => this.draw()).observe(stage);
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      // A trackpad's pinch comes as a wheel with the control key, in small steps. Firefox may count in lines.
      const step = event.deltaY * (event.ctrlKey ? 5 : 1) * (event.deltaMode ? 30 : 1);
      this.zoomTo(this.scale * Math.exp(-step / 400), this.pointOf(event));
    };
    stage.addEventListener('wheel', onWheel, { passive: false });
    stage.addEventListener('pointerdown', (event) => this.press(event));
    stage.addEventListener('pointermove', (event) => this.move(event));
    for (const type of ['pointerup', 'pointercancel'] as const)
      stage.addEventListener(type, (event) => this.release(event));
    element('fit').addEventListener('click', () => this.zoomTo(undefined));
    element('actual').addEventListener('click', () => this.zoomTo(1));
  }

  /** Shows a picture with no result yet. The view is kept if it is of the same size. */
  showBefore(bitmap?: ImageBitmap): void {
    if (bitmap?.width !== this.before?.width || bitmap?.height !== this.before?.height) this.zoom = undefined;
    this.before?.close();
    [this.before, this.stroke] = [bitmap, undefined];
    this.showAfter();
  }

  showAfter(after?: { bitmap: ImageBitmap; region: Region }): void {
    this.after?.bitmap.close();
    this.after = after;
    this.draw();
  }

  /** The part of the picture that is in view. */
  get region(): Region {
    const { width, height } = this.before!;
    const [x, y] = this.toPicture([0, 0]).map((at) => Math.max(Math.floor(at), 0));
    const [right, bottom] = this.toPicture([this.canvas.width, this.canvas.height]).map(Math.ceil);
    return { x, y, width: Math.min(right, width) - x, height: Math.min(bottom, height) - y };
  }

  private get fitted(): number {
    const { canvas, before = canvas } = this;
    return Math.min(canvas.width / before.width, canvas.height / before.height);
  }

  private get scale(): number {
    return this.zoom ?? this.fitted;
  }

  private pointOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.stage.getBoundingClientRect();
    return [(clientX - left) * devicePixelRatio, (clientY - top) * devicePixelRatio];
  }

  private toPicture([x, y]: Point): Point {
    const { centre, canvas, scale } = this;
    return [centre[0] + (x - canvas.width / 2) / scale, centre[1] + (y - canvas.height / 2) / scale];
  }

  /** What lay under `from` then lies under `to`. */
  private zoomTo(
    zoom: number | undefined,
    from: Point = [this.canvas.width / 2, this.canvas.height / 2],
    to = from,
  ): void {
    const held = this.toPicture(from);
    this.zoom = zoom && Math.min(Math.max(zoom, Math.min(this.fitted, 1)), MOST_ZOOM);
    const now = this.toPicture(to);
    this.centre = [this.centre[0] + held[0] - now[0], this.centre[1] + held[1] - now[1]];
    this.draw();
  }

  private press(event: PointerEvent): void {
    const point = this.pointOf(event);
    this.stage.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, point);
    const isAlone = this.pointers.size === 1;
    const isNear = Math.abs(point[0] - (this.canvas.width * this.split.valueAsNumber) / 100) < GRIP * devicePixelRatio;
    this.stroke =
      this.painting && isAlone ? { points: [], radius: (BRUSH * devicePixelRatio) / this.scale } : undefined;
    this.isSplitting = isAlone && !this.stroke && (isNear || this.scale <= this.fitted);
    this.move(event);
  }

  private move(event: PointerEvent): void {
    const [last, point] = [this.pointers.get(event.pointerId), this.pointOf(event)];
    if (!last) return;
    this.pointers.set(event.pointerId, point);
    const other = [...this.pointers.values()].find((each) => each !== point);
    if (other) {
      const span = ([x, y]: Point): number => Math.hypot(x - other[0], y - other[1]) || 1;
      const middle = ([x, y]: Point): Point => [(x + other[0]) / 2, (y + other[1]) / 2];
      return this.zoomTo((this.scale * span(point)) / span(last), middle(last), middle(point));
    }
    if (this.stroke) this.stroke.points.push(this.toPicture(point));
    else if (this.isSplitting) this.split.valueAsNumber = (100 * point[0]) / this.canvas.width;
    else return this.zoomTo(this.zoom, last, point);
    this.draw();
  }

  private release({ pointerId }: PointerEvent): void {
    if (this.pointers.delete(pointerId) && this.stroke) this.onStroke(this.stroke);
  }

  private draw(): void {
    const { stage, canvas, context, before, after, stroke, split } = this;
    // A hidden stage has no scale, and would leave the centre undefined.
    if (stage.clientWidth === 0 || stage.clientHeight === 0) return;
    [canvas.width, canvas.height] = [stage.clientWidth, stage.clientHeight].map((length) =>
      Math.round(length * devicePixelRatio),
    );
    stage.style.setProperty('--split', `${split.value}%`);
    if (!before) return;
    const { scale } = this;
    const [x, y] = (['width', 'height'] as const).map((side, axis) => {
      const half = Math.min(canvas[side] / scale, before[side]) / 2;
      return Math.min(Math.max(this.centre[axis], half), before[side] - half);
    });
    this.centre = [x, y];
    stage.classList.toggle('zoomed', scale > this.fitted);
    element('zoom').textContent = `${Math.round(100 * scale)}%`;
    const place = (): void =>
      context.setTransform(
        scale,
        0,
        0,
        scale,
        Math.round(canvas.width / 2 - x * scale),
        Math.round(canvas.height / 2 - y * scale),
      );
    Object.assign(context, { imageSmoothingEnabled: scale < 3, imageSmoothingQuality: 'high' });
    place();
    context.drawImage(before, 0, 0);
    if (after) {
      const { x: left, y: top, width, height } = after.region;
      context.save();
      context.resetTransform();
      context.rect((canvas.width * split.valueAsNumber) / 100, 0, canvas.width, canvas.height);
      context.clip();
      place();
      context.clearRect(left, top, width, height);
      context.drawImage(after.bitmap, left, top, width, height);
      context.restore();
    }
    if (stroke?.points.length) traceStroke(context, stroke);
  }
}
