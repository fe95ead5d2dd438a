/** Prints a Markdown table a row at a time, as the results come in. */
export function startTable(headings: string[], firstWidth: number): (...cells: (string | number)[]) => void {
  const widths = headings.map((heading, at) => (at === 0 ? firstWidth : Math.max(heading.length, 7)));
  const row = (...cells: (string | number)[]): void =>
    console.log(`| ${cells.map((cell, at) => `${cell}`[at === 0 ? 'padEnd' : 'padStart'](widths[at])).join(' | ')} |`);
  row(...headings);
  row(...widths.map((width, at) => '-'.repeat(width - 1) + (at === 0 ? '-' : ':')));
  return row;
}
