import type { LonLat, MapView, Position } from "../../lib/types";

export type Method = "auto" | "arrival" | "reference";
export type WaveEvent = "burst" | "other" | "none";

export interface Pick {
  transmitter: string;
  time: string;
  sigma_s: number;
  used: boolean;
  step_pa?: number | null;
  predicted_time?: string | null;
}

export interface Fault {
  transmitter: string;
  kind: "dead" | "clipped" | "gap" | "clock" | "outlier";
  text: string;
}

export interface Result {
  event: WaveEvent;
  method: Method;
  origin_time: string | null;
  picks: Pick[];
  best: Position | null;
  flow_lps: number | null;
  speed_factor: number | null;
  notes: string[];
  faults: Fault[];
}

export interface Predicted {
  transmitter: string;
  start_s: number;
  step_s: number;
  values_pa: number[];
}

export interface Drawing {
  paths: { transmitter: string; delay_s: number; coordinates: LonLat[] }[];
  predicted: Predicted[];
  /** The rest is the working of method `reference`. */
  misfit?: { distance_m: number[]; misfit_s2: number[] };
  points?: Position[];
  circle?: { lon: number; lat: number; radius_m: number };
  shift_s?: number;
}

export interface ReferenceOptions {
  lon?: number | null;
  lat?: number | null;
  radius_m?: number | null;
  count?: number;
  shift_s?: number | null;
}

export interface SolutionRow {
  id: number;
  method: Method;
  event: WaveEvent;
  best: Position | null;
  automatic: boolean;
  user: string | null;
  library: number;
  created_at: string;
}

export interface Solution extends SolutionRow {
  revision: number;
  /** `picks` is null or missing when they were automatic. */
  inputs: { method: Method; picks?: unknown[] | null; reference?: ReferenceOptions };
  result: Result;
  drawing: Drawing;
  map: MapView;
}

export interface RecordingRow {
  id: number;
  name: string;
  origin: "upload" | "typed" | "simulation" | "live";
  event: WaveEvent | null;
  alarm: number | null;
  has_waveforms: boolean;
  started_at: string | null;
  ended_at: string | null;
  warnings: string[];
  simulated_burst: (Position & { flow_lps: number }) | null;
  created_at: string;
}

export interface Recording extends RecordingRow {
  /** The one in force. */
  solution: Solution | null;
  solutions: SolutionRow[];
}

export interface Trace {
  transmitter: string;
  time_s: number[];
  values_pa: number[];
  thinned: boolean;
}

/** Seconds, from and to. */
export type Span = [number, number];
