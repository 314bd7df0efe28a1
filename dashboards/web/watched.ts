import { useLayoutEffect, useState } from "preact/hooks";

/** A value that lives outside any component and redraws those that use it. */
export class Watched<Value> {
  readonly watchers = new Set<(value: Value) => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const watcher of this.watchers) watcher(value);
  }
}

export function useWatched<Value>(watched: Watched<Value>): Value {
  const [, redraw] = useState(watched.value);
  useLayoutEffect(() => {
    watched.watchers.add(redraw);
    return () => void watched.watchers.delete(redraw);
  }, [watched]);
  return watched.value;
}
