import type { Question } from "../../lib/api";
import type { Bbox, LonLat } from "../../lib/types";

export type CodeTable = "materials" | "statuses" | "circuits" | "device_kinds";
export type TableOption = CodeTable | "fields" | "device_fields";

/** The server's `ImportOptions`. Whatever is left out is proposed from the file. */
export interface Options extends Partial<Record<TableOption, Record<string, string>>> {
  crs?: string | null;
  encoding?: string | null;
  layers?: string[] | null;
  diameter_unit?: string | null;
  diameter_kind?: string | null;
  wall_unit?: string | null;
  default_diameter_mm?: number | null;
  tolerance_m?: number | null;
  close_every_gap?: boolean;
  split_mains?: boolean;
  drop_duplicates?: boolean;
}

export interface Finding {
  kind: string;
  text: string;
  pipe: string | null;
  lon: number | null;
  lat: number | null;
}

export interface Code {
  text: string;
  count: number;
  /** Null where the text is not understood. */
  meaning: string | null;
}

export interface Outcome {
  pipes: number;
  edges: number;
  length_m: number;
  components: number;
  devices: number;
  bbox: Bbox;
  local_grid: boolean;
  crs_name: string;
  bore_m: [least: number, median: number, most: number];
  wall_m: [least: number, median: number, most: number];
  findings: Finding[];
  finding_counts: Record<string, number>;
}

export interface SourceField {
  name: string;
  samples: string[];
}

export interface Preview {
  options: Options;
  /** An EPANET model has no counts. */
  layers: { name: string; lines: number | null; points: number | null }[];
  fields: SourceField[];
  device_fields: SourceField[];
  codes: Partial<Record<CodeTable, Code[]>>;
  material_names: [key: string, name: string][];
  crs_choices: { crs: string; name: string; lon: number | null; lat: number | null }[];
  lines: LonLat[][];
  problem: { message: string; question: Question | null } | null;
  outcome: Outcome | null;
}

/** What every part of the wizard gets: the last trial, the user's own settings, and a way to add to them. */
export interface Step {
  preview: Preview;
  options: Options;
  change(changes: Options): void;
}
