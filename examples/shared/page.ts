// Small things that every page does.

export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

/** Shows a message or an error above the page's content, or with neither hides it. */
export function notify(reason?: unknown): void {
  const notice = element('notice');
  notice.hidden = reason === undefined;
  notice.textContent = reason instanceof Error ? reason.message : String(reason ?? '');
}

/** Keeps a slider's label up to date, and tells `onInput` of each move. */
export function slider(id: string, onInput: (value: number) => void = () => {}): HTMLInputElement {
  const input = element<HTMLInputElement>(id);
  const label = document.querySelector<HTMLOutputElement>(`output[for=${id}]`);
  const show = (): unknown => label && (label.value = `${input.valueAsNumber}×`);
  input.addEventListener('input', () => {
    show();
    onInput(input.valueAsNumber);
  });
  show();
  return input;
}

/** Makes the stage's divider move. */
export function splitView(): void {
  slider('split', (percent) => element('stage').style.setProperty('--split', `${percent}%`));
}

/** Takes the files from the page's picker, or those dropped anywhere. */
export function onFiles(open: (files: File[]) => unknown): void {
  const picker = element<HTMLInputElement>('file');
  const take = (files?: FileList | null): unknown => files?.length && open([...files]);
  picker.addEventListener('change', () => take(picker.files));
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    take(event.dataTransfer?.files);
  });
}

export function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function describeAdapter(adapter: { name: string; software: boolean } | null): string {
  return adapter ? `${adapter.name}${adapter.software ? ' (software, not a GPU)' : ''}` : 'the CPU';
}
