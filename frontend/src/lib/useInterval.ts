import { useEffect, useRef, useState } from "preact/hooks";

export function useInterval(step: () => void, every_s: number): void {
  const latest = useRef(step);
  latest.current = step;
  useEffect(() => {
    const timer = setInterval(() => latest.current(), every_s * 1000);
    return () => clearInterval(timer);
  }, [every_s]);
}

/** Render again now and then, so that "2 minutes ago" stays true on a screen left open. */
export function useTicking(): void {
  const [, setTicks] = useState(0);
  useInterval(() => setTicks((ticks) => ticks + 1), 30);
}
