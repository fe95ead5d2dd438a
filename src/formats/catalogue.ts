// A set of formats, which tells them apart by content or by name. Node has more of them than browsers do.
import { DenoiseError, messageOf } from '../errors.js';
import type { FileContents, Format, ReadOptions, WritableFormat } from './format.js';
import { MAX_BYTES, unsupported } from './limits.js';
import { refuseCameraRaw, refuseStranger } from './strangers.js';
import { inflate, isGzip, unzipOpening } from './zlib.js';

export const isWritable = (format: Format): format is WritableFormat => 'encode' in format;

export class Catalogue {
  /** The extensions that can be written. */
  readonly extensions: readonly string[];

  /** `table` has no signature, and takes the text that is left over. `advice` ends the refusal of an unknown file. */
  constructor(
    private readonly signed: readonly Format[],
    private readonly table?: Format,
    private readonly advice = '',
  ) {
    this.extensions = this.formats.filter(isWritable).flatMap(({ extensions }) => extensions);
  }

  private get formats(): readonly Format[] {
    return this.table ? [...this.signed, this.table] : this.signed;
  }

  /** The known extension that a name ends in, in lower case. */
  extensionOf(name: string): string | undefined {
    return this.formats.flatMap(({ extensions }) => extensions).find((each) => name.toLowerCase().endsWith(each));
  }

  /** The format to write under a name. */
  formatFor(name: string): WritableFormat {
    const format = this.formats.find(({ extensions }) => extensions.includes(this.extensionOf(name)!));
    if (format && isWritable(format)) return format;
    const problem = format ? `${format.name} is read, but not written` : 'Cannot tell what to write from its name';
    unsupported(`${problem}. End ${name} in one of ${this.extensions.join(', ')}.`);
  }

  /** By its signature, given at least the file's first two kilobytes. */
  async identify(bytes: Uint8Array): Promise<Format | undefined> {
    if (!isGzip(bytes)) return this.signed.find((format) => format.recognises(bytes));
    const opening = await unzipOpening(bytes);
    return this.signed.find((format) => format.unzippedBytes && format.recognises(opening));
  }

  /** By content. A name matters only in that text called photo.png is a failed download, and that raw files pose as TIFF. */
  private async recognise(bytes: Uint8Array, name: string): Promise<Format> {
    if (bytes.length === 0) throw new DenoiseError('invalid-input', 'The file is empty.');
    refuseCameraRaw(name);
    const signed = await this.identify(bytes);
    if (signed) return signed;
    refuseStranger(bytes);
    const { table } = this;
    if (table?.extensions.includes(this.extensionOf(name) ?? '.csv') && table.recognises(bytes)) return table;
    unsupported(`The file is not one of ${this.formats.map((format) => format.name).join(', ')}.${this.advice}`);
  }

  /** The result may share memory with `file`. Errors start with `name`, if there is one. */
  async decode(file: Uint8Array, options: ReadOptions, name = ''): Promise<FileContents> {
    try {
      const format = await this.recognise(file, name);
      const bytes = isGzip(file) ? await unzip(file, format) : file;
      const { rasters, metadata } = await format.decode(bytes, options);
      return { rasters, metadata: { format: format.extensions[0].slice(1), ...metadata } };
    } catch (cause) {
      if (!name || !(cause instanceof DenoiseError)) throw cause;
      throw new DenoiseError(cause.code, `${name}: ${messageOf(cause)}`, { cause: cause.cause });
    }
  }
}

async function unzip(file: Uint8Array, format: Format): Promise<Uint8Array> {
  const most = Math.min(format.unzippedBytes!(await unzipOpening(file)), MAX_BYTES);
  const bytes = await inflate(format.name, file, most, 'gzip');
  if (bytes.length > MAX_BYTES) unsupported(`The file unzips to over ${MAX_BYTES} bytes. Cut it into parts.`);
  return bytes;
}
