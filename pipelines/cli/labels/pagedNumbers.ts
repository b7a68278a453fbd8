// Holds the numbers of the row table in bounded memory.

import { ScratchFile } from './scratchFile.js';

const PAGE_NUMBERS = 1024;
const PAGE_BYTES = 8 * PAGE_NUMBERS;

/** An array of any length that starts as zeros. The pages that memory does not hold lie on disk. */
export class PagedNumbers {
  private readonly file = new ScratchFile();
  /** In the order in which they were loaded. */
  private readonly pages = new Map<number, Float64Array>();

  constructor(private readonly mostPages = 1024) {}

  get(index: number): number {
    return this.pageOf(index)[index % PAGE_NUMBERS];
  }

  set(index: number, value: number): void {
    this.pageOf(index)[index % PAGE_NUMBERS] = value;
  }

  close(): void {
    this.file.close();
  }

  private pageOf(index: number): Float64Array {
    const number = Math.floor(index / PAGE_NUMBERS);
    return this.pages.get(number) ?? this.load(number);
  }

  private load(number: number): Float64Array {
    const page = this.pages.size < this.mostPages ? new Float64Array(PAGE_NUMBERS) : this.evict();
    this.file.read(new Uint8Array(page.buffer), number * PAGE_BYTES);
    this.pages.set(number, page);
    return page;
  }

  private evict(): Float64Array {
    const [[number, page]] = this.pages;
    this.pages.delete(number);
    this.file.write(new Uint8Array(page.buffer), number * PAGE_BYTES);
    return page;
  }
}
