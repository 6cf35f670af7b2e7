import { useEffect, useRef, useState } from "preact/hooks";

import { faultOf, type Fault } from "./api";

function readStored<T>(item: string, initial: T): T {
  try {
    return (JSON.parse(localStorage.getItem(item) ?? "null") as T | null) ?? initial;
  } catch {
    return initial;
  }
}

/** State that outlives the page, and is shared with its other tabs. */
export function useStored<T>(name: string, initial: T): [T, (value: T) => void] {
  const item = `tendril.${name}`;
  const [value, setValue] = useState(() => readStored(item, initial));
  useEffect(() => {
    const follow = (event: StorageEvent) => {
      if (event.key === item) setValue(readStored(item, initial));
    };
    addEventListener("storage", follow);
    return () => removeEventListener("storage", follow);
  }, [item]);
  const store = (next: T) => {
    setValue(next);
    try {
      localStorage.setItem(item, JSON.stringify(next));
    } catch (error) {
      console.warn("could not store", item, error);
    }
  };
  return [value, store];
}

export type Progress<T> =
  | { state: "idle" | "running" | "cancelled" }
  | { state: "failed"; fault: Fault }
  | { state: "done"; value: T; milliseconds: number };

export interface Task<T> {
  progress: Progress<T>;
  start: (work: (signal: AbortSignal) => Promise<T>) => void;
  cancel: () => void;
}

/** One request at a time: starting another aborts the last, which cancels its query. */
export function useTask<T>(): Task<T> {
  const [progress, setProgress] = useState<Progress<T>>({ state: "idle" });
  const current = useRef<AbortController | null>(null);
  useEffect(() => () => current.current?.abort(), []);
  return {
    progress,
    start(work) {
      current.current?.abort();
      const { signal } = (current.current = new AbortController());
      const began = performance.now();
      const finish = (outcome: Progress<T>) => {
        if (!signal.aborted) setProgress(outcome);
      };
      setProgress({ state: "running" });
      work(signal).then(
        (value) => finish({ state: "done", value, milliseconds: performance.now() - began }),
        (error: unknown) => finish({ state: "failed", fault: faultOf(error) }),
      );
    },
    cancel() {
      current.current?.abort();
      setProgress({ state: "cancelled" });
    },
  };
}
