import type { LonLat, Status } from "../../lib/types";

export type Values = (number | null)[];

export interface Gauge {
  id: number;
  name: string;
  quantity: "flow" | "level" | "pressure";
  source_unit: string;
  count: number;
  first_at: string | null;
  last_at: string | null;
}

export interface ZoneState {
  stage: "pending" | "problem" | "learning" | "watching";
  problem: string | null;
  stale: boolean;
  from_s: number | null;
  to_s: number | null;
  inflow_lps: number | null;
  night_flow_lps: number | null;
  night_trend_lps: number | null;
  smallest_leak_lps: number | null;
  sensitivity: { false_alarms_per_year: number; smallest_leak_lps: number }[];
  open_leaks: number;
  leaking_lps: number;
  leaking_sigma_lps: number;
  lost_m3: number;
  open_notices: number;
}

export interface Zone {
  id: number;
  name: string;
  formula: string;
  tank_areas_m2: Record<string, number>;
  customer_meters: string[];
  outline: { type: "Polygon"; coordinates: LonLat[][] } | null;
  method: "auto" | "lssvm";
  false_alarms_per_year: number;
  holidays: string[];
  night_use_lps: number;
  state: ZoneState;
}

export interface Trace {
  step_s: number;
  time_s: number[];
  inflow_lps: Values;
  forecast_lps: Values;
  expected_lps: Values;
  sigma_lps: Values;
  excess_lps: Values;
  threshold_lps: Values;
}

export interface ZoneLeak {
  alarm: number;
  status: Status;
  kind: "burst" | "gradual";
  started_at: string;
  detected_at: string;
  ended_at: string | null;
  flow_lps: number;
  flow_sigma_lps: number;
  lost_m3: number;
}

export interface Diagnostics {
  hours: number;
  mae_lps: number;
  mape: number | null;
  theil_u: number | null;
  nash_sutcliffe: number | null;
  skew: number;
  kurtosis: number;
  normal_lps: number[];
  observed_lps: number[];
}

export interface Findings {
  leaks: ZoneLeak[];
  notices: { start_s: number; text: string }[];
  nights: { time_s: number[]; flow_lps: number[] };
  diagnostics: Diagnostics | Record<string, never>;
}
