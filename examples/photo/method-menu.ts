// The three qualities, and behind them the other methods in their groups.
import { GROUPS } from '../shared/methods.js';
import { element } from '../shared/page.js';

/** Returns a function that gives the chosen method's label. */
export function methodMenu(onChange: () => void): () => string {
  const select = element<HTMLSelectElement>('method');
  const qualities = [...element('quality').querySelectorAll('input')];
  select.append(new Option('Automatic, at the quality above', ''));
  for (const { label, methods } of GROUPS) {
    const group = Object.assign(document.createElement('optgroup'), { label });
    group.append(...methods.map((method) => new Option(method)));
    select.append(group);
  }
  const changed = (): void => {
    element('about').textContent = GROUPS.find(({ methods }) => methods.includes(select.value))?.about ?? '';
    onChange();
  };
  select.addEventListener('change', () => {
    qualities.forEach((input) => (input.checked = !select.value && input.defaultChecked));
    changed();
  });
  element('quality').addEventListener('change', () => {
    select.value = '';
    changed();
  });
  return () => select.value || qualities.find(({ checked }) => checked)!.value;
}
