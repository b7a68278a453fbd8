/** Integers by priority, in flat arrays, since every reduction pushes thousands. */
export class MaxHeap {
  size = 0;
  private readonly items: Int32Array;
  private readonly priorities: Float64Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
    this.priorities = new Float64Array(capacity);
  }

  push(item: number, priority: number): void {
    const { items, priorities } = this;
    let at = this.size++;
    for (
      let parent = (at - 1) >> 1;
      at > 0 && priorities[parent] < priority;
      parent = (at - 1) >> 1
    ) {
      items[at] = items[parent];
      priorities[at] = priorities[parent];
      at = parent;
    }
    items[at] = item;
    priorities[at] = priority;
  }

  pop(): number {
    const { items, priorities } = this;
    const top = items[0];
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && priorities[child + 1] > priorities[child]) child++;
      if (priorities[child] <= priorities[last]) break;
      items[at] = items[child];
      priorities[at] = priorities[child];
      at = child;
    }
    items[at] = items[last];
    priorities[at] = priorities[last];
    return top;
  }
}
