// MQTT topic filters: which topics they match, and how to subscribe so that no two overlap.

export const TOPIC_RULE = 'a topic filter, with + only as a whole level and # only as the last';

export function isTopicFilter(filter: unknown): boolean {
  if (typeof filter !== 'string' || filter === '' || filter.includes('\0')) return false;
  const levels = filter.split('/');
  return levels.every(
    (level, at) =>
      !/[+#]/.test(level) || level === '+' || (level === '#' && at === levels.length - 1),
  );
}

/** The prefix of a shared subscription: the standard's, or the older one of some brokers. */
const SHARED = /^(\$share\/[^/]+|\$queue)\//;

export function isShared(filter: string): boolean {
  return SHARED.test(filter);
}

function groupOf(filter: string): string {
  return SHARED.exec(filter)?.[0] ?? '';
}

function levelsOf(filter: string): string[] {
  return filter.replace(SHARED, '').split('/');
}

const isWild = (level: string): boolean => level === '+' || level === '#';

/** A wildcard at the start does not match a topic that starts with $. */
function hides(filter: string[], topic: string[]): boolean {
  return isWild(filter[0]) && topic[0].startsWith('$');
}

/** Whether `wide` matches all that `narrow` does, which may be a topic or a filter. */
function covers(wide: string[], narrow: string[]): boolean {
  if (hides(wide, narrow)) return false;
  for (const [at, level] of wide.entries()) {
    if (level === '#') return true;
    if (at === narrow.length || narrow[at] === '#') return false;
    if (level !== '+' && level !== narrow[at]) return false;
  }
  return wide.length === narrow.length;
}

/** Tells whether any of the filters matches a topic. */
export function topicMatcher(filters: readonly string[]): (topic: string) => boolean {
  // Brokers have further prefixes of their own, such as $exclusive, that a message does not carry.
  const patterns = filters
    .map(levelsOf)
    .flatMap((levels) => (/^\$(?!SYS$)/.test(levels[0]) ? [levels, levels.slice(1)] : [levels]));
  return (topic) => {
    const levels = topic.split('/');
    return patterns.some((pattern) => covers(pattern, levels));
  };
}

/** Whether some topic matches both filters. */
export function overlap(one: string, other: string): boolean {
  const [left, right] = [levelsOf(one), levelsOf(other)];
  if (hides(left, right) || hides(right, left)) return false;
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    if (left[at] === '#' || right[at] === '#') return true;
    if (at === left.length || at === right.length) return false;
    if (left[at] !== right[at] && left[at] !== '+' && right[at] !== '+') return false;
  }
  return true;
}

/** The filters without those that a wider one makes needless. */
export function withoutCovered(filters: readonly string[]): string[] {
  return filters.filter(
    (narrow) =>
      !filters.some(
        (wide) =>
          wide !== narrow &&
          groupOf(wide) === groupOf(narrow) &&
          covers(levelsOf(wide), levelsOf(narrow)),
      ),
  );
}

/** Replaces filters that overlap by a wider one: `a/+/c` and `a/b/+` by `a/+/+`. */
export function withoutOverlap(filters: readonly string[]): string[] {
  for (const [at, one] of filters.entries()) {
    const other = filters
      .slice(at + 1)
      .find((later) => groupOf(later) === groupOf(one) && overlap(one, later));
    if (other === undefined) continue;
    const rest = filters.filter((filter) => filter !== one && filter !== other);
    return withoutOverlap([...rest, groupOf(one) + joined(levelsOf(one), levelsOf(other))]);
  }
  return [...filters];
}

function joined(left: string[], right: string[]): string {
  const levels: string[] = [];
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    if (left[at] === '#' || right[at] === '#') return [...levels, '#'].join('/');
    levels.push(left[at] === right[at] ? left[at] : '+');
  }
  return levels.join('/');
}
