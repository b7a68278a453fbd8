/** A deep copy that holds nothing but what JSON can, as a checkpoint wants it. */
export function jsonCopy<State>(state: State): State {
  return JSON.parse(JSON.stringify(state)) as State;
}
