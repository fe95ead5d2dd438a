// The pictures that the page offers: its samples, and then the visitor's own.
import phone from '../samples/phone.png';
import darker from '../samples/phone-darker.png';
import large from '../samples/large.jpg';

export interface Picture {
  readonly label: string;
  readonly name: string;
  readonly caption: string;
  readonly isOwn: boolean;
  /** It changes when the brush is used. */
  load(): Promise<Blob>;
}

function sample(label: string, name: string, url: string, caption: string): Picture {
  return { label, name, caption, isOwn: false, load: async () => (await fetch(url)).blob() };
}

const SIDD = 'Real noise from a smartphone in dim light. From SIDD, by Abdelhamed, Lin and Brown.';

export const SAMPLES = [
  sample('Phone', 'phone.png', phone, SIDD),
  sample('Phone, darker', 'phone-darker.png', darker, SIDD),
  sample(
    'Full size',
    'large.jpg',
    large,
    'A public-domain photograph with the noise of a simulated camera. Scroll or pinch to zoom in.',
  ),
];

export const ownPicture = (file: File): Picture => ({
  label: file.name,
  name: file.name,
  caption: '',
  isOwn: true,
  load: async () => file,
});

/** The saved file's name, whose extension follows its type if that had to change. */
export function savedName({ name }: Picture, { type }: Blob): string {
  const [, stem, extension] = /^(.*?)(\.[^.]*)?$/.exec(name)!;
  return `${stem}-denoised${type === 'image/png' ? '.png' : (extension ?? '')}`;
}
