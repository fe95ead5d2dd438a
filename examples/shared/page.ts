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

/** Takes a file from the page's picker, or one dropped anywhere. */
export function onFile(open: (file: File) => unknown): void {
  const picker = element<HTMLInputElement>('file');
  picker.addEventListener('change', () => picker.files?.[0] && open(picker.files[0]));
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    if (event.dataTransfer?.files[0]) open(event.dataTransfer.files[0]);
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
