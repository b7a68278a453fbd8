// Server-sent events, whose data may be in any other format.

/** Not `data:5,temp:3`, where "data" is one name among others. */
const FIRST_DATA = /^data: ?(?![-\d.]+[ ,;]+\w+[:=])(?:[{[]|.*\d)/;
const DATA = /^data(?:: ?|$)/;
const OTHER_FIELD = /^(?:event|id|retry)?:|^(?:event|id)$/;

/** Whether a line shows that its source is a stream of events. */
export function beginsEvents(text: string): boolean {
  return FIRST_DATA.test(text);
}

/** What a line of such a stream carries. Undefined for an event's name or id, and for a comment. */
export function eventData(text: string): string | undefined {
  return OTHER_FIELD.test(text) ? undefined : text.replace(DATA, '');
}
