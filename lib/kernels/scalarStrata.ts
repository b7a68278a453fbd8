import { FAR, type Kernels } from './kernels.js';
import { MaxHeap } from './maxHeap.js';
import { ScalarDrawKernels } from './scalarDraws.js';

/** The scalar kernels that cut space into cells and strata. */
export class ScalarStrataKernels extends ScalarDrawKernels {
  route(...given: Parameters<Kernels['route']>): void {
    const [points, count, width, cells, axes, cuts, means, meanWidth, reaches, out] = given;
    const { numbers, integers } = this;
    this.dimension = width;
    for (let index = 0, point = points; index < count; index++, point += width) {
      let branch = 1;
      while (branch < cells) {
        branch =
          2 * branch + Number(numbers[point + integers[axes + branch]] > numbers[cuts + branch]);
      }
      const cell = branch - cells;
      const gap = this.straightDistance(point, means + cell * meanWidth);
      integers[out + index] = gap * gap <= numbers[reaches + cell] ? cell : FAR;
    }
  }

  stratify(
    list: number,
    count: number,
    size: number,
    shapeVariance: number,
    ends: number,
    scatters: number,
    out: number,
  ): number {
    const { numbers, integers, dimension } = this;
    const axes = new Int32Array(count);
    const cuts = new Float64Array(count);
    const heap = new MaxHeap(Math.min(size, count) + 1);
    const add = (start: number, end: number): void => {
      integers[ends + start] = end;
      numbers[scatters + start] = 0;
      if (end - start < 2) return;
      axes[start] = this.moments(list + start, end - start, out);
      cuts[start] = numbers[out + axes[start]];
      const mass = numbers[out + 2 * dimension];
      const deviation = numbers[out + dimension - 1];
      const scatter =
        numbers[out + 2 * dimension + 1] + shapeVariance * mass * (deviation * deviation);
      numbers[scatters + start] = scatter;
      // Duplicates need no second sample.
      if (scatter > 0) heap.push(start, Math.sqrt(mass) * Math.sqrt(scatter));
    };
    add(0, count);
    for (let strata = 1; strata < size && heap.size > 0; strata++) {
      const start = heap.pop();
      const end = integers[ends + start];
      const below = this.split(list + start, end - start, axes[start], cuts[start]);
      const middle = start + (below > 0 && start + below < end ? below : (end - start) >> 1);
      add(start, middle);
      add(middle, end);
    }
    let scatter = 0;
    for (let start = 0; start < count; start = integers[ends + start])
      scatter += numbers[scatters + start];
    return scatter;
  }

  split(start: number, count: number, axis: number, cut: number): number {
    const { numbers, integers, dimension, rows } = this;
    let middle = start;
    for (let index = start; index < start + count; index++) {
      // Swapping every time spares a branch that cannot be predicted.
      const node = integers[index];
      integers[index] = integers[middle];
      integers[middle] = node;
      middle += Number(numbers[rows + node * dimension + axis] <= cut);
    }
    return middle - start;
  }
}
