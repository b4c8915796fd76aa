import type { Position } from "../../lib/types";

export interface KnownEvent {
  recording: number;
  name: string;
  kind: "hydrant_test" | "confirmed_burst";
  alarm: number | null;
  time: string;
  simulated: boolean;
  position: Position;
}

export interface ClassSpeed {
  name: string;
  length_m: number;
  before_mps: number;
  after_mps: number;
  sigma_mps: number;
}

export interface ClockOffset {
  transmitter: string;
  before_s: number;
  after_s: number;
  sigma_s: number;
}

export interface Fit {
  job: number;
  finished_at: string;
  state: "ready" | "applied" | "outdated";
  settings: object;
  classes: ClassSpeed[];
  clocks: ClockOffset[];
  median_before_m: number;
  median_after_m: number | null;
  held_out: { recording: number; before_m: number; after_m: number | null }[];
  skipped: { recording: number; reason: string }[];
}

export interface Calibration {
  events: KnownEvent[];
  fit: Fit | null;
}
