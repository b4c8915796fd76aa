/** The API's objects that more than one page uses. */

export type LonLat = [lon: number, lat: number];
export type Bbox = [west: number, south: number, east: number, north: number];
export type Role = "viewer" | "engineer" | "administrator";

export interface Basemap {
  kind: "osm" | "xyz" | "wms" | "tianditu" | "amap" | "none";
  url?: string;
  layers?: string;
  key?: string;
  attribution?: string;
}

export interface Session {
  username: string;
  runs_installation: boolean;
  may_create_networks: boolean;
  /** The installation's default: "none", "osm", a tile URL, or empty. */
  basemap: string;
}

export interface Revision {
  id: number;
  number: number;
  source_name: string;
  pipe_count: number;
  length_m: number;
  bbox: Bbox;
  crs: string;
  local_grid: boolean;
  has_hydraulic_model: boolean;
  options: Record<string, unknown>;
  finding_count: number;
  created_at: string;
}

export interface Library {
  id: number;
  revision: number;
  transmitters: string[];
  point_count: number;
  has_waveforms: boolean;
  created_at: string;
}

export interface Network {
  id: number;
  name: string;
  time_zone: string;
  simulated: boolean;
  role: Role;
  basemap: Basemap | null;
  wave_settings: {
    temperature_c?: number;
    spacing_m?: number;
    least_flow_lps?: number;
    speed_factors?: Record<string, number>;
    clock_offsets_s?: Record<string, number>;
  };
  /** Null until pipes are imported. */
  revision: Revision | null;
  /** Null while out of date. */
  library: Library | null;
}

export interface Position {
  pipe: string;
  offset_m: number;
  lon: number;
  lat: number;
}

/** A point in the utility's own coordinate system, easting first. */
export interface OwnCoordinates {
  x: number;
  y: number;
  crs: string;
  unit: string;
}

export interface Pipe {
  pipe: string;
  length_m: number;
  bore_m: number;
  wall_m: number;
  wall_assumed: boolean;
  material: string;
  material_text: string;
  circuit: string;
  wave_speed_mps?: number;
  lines: LonLat[][];
}

/** A pipe, and the place on it nearest to `point`. */
export interface PipePoint extends Pipe {
  position: Position & OwnCoordinates;
  point: { lon: number; lat: number };
  distance_m: number;
}

export interface Stretch {
  pipe: string;
  from_m: number;
  to_m: number;
  probability: number;
  lines: LonLat[][];
}

export interface Transmitter {
  id: number;
  name: string;
  lon: number;
  lat: number;
  circuit: "" | "supply" | "return";
  enabled: boolean;
  /** Null, with the rest, while no pipe is near it. */
  pipe: string | null;
  offset_m: number | null;
  snapped_lon: number | null;
  snapped_lat: number | null;
  snap_distance_m: number | null;
}

/** A GeoJSON collection of stretches, as the API draws a region. */
export interface StretchFeatures {
  features: { properties: Omit<Stretch, "lines">; geometry: { coordinates: LonLat[][] } }[];
}

export type Area = { type: "Polygon"; coordinates: LonLat[][] } | { type: "MultiPolygon"; coordinates: LonLat[][][] };

/** One of the user's pipes in a search region. */
export interface Branch {
  pipe: string;
  length_m: number;
  probability: number;
}

export interface MapView {
  region: StretchFeatures | null;
  /** In the order that a crew should check them. */
  branches: Branch[];
  own_coordinates: OwnCoordinates | null;
}

export type Source = "wave" | "pressure" | "flow";
export type Status = "new" | "acknowledged" | "dispatched" | "confirmed" | "false" | "closed";

/** When, where and how large: what one source says, or what all say together. */
export interface Assessment {
  id: number;
  revision: number | null;
  origin_time: string;
  detected_at: string;
  ended_at: string | null;
  best: Position | null;
  region: Omit<Stretch, "lines">[];
  search_length_m: number | null;
  zone: string;
  flow_lps: number | null;
  flow_sigma_lps: number | null;
  lost_m3: number | null;
  simulated: boolean;
  withdrawn: boolean;
  updated_at: string;
}

export interface Evidence<Details = Record<string, unknown>> extends Assessment {
  source: Source;
  area: Area | null;
  details: Details;
  map: MapView;
}

/** An alarm as lists give it. */
export interface AlarmRow extends Assessment {
  network: number;
  status: Status;
  outcome: "" | "confirmed" | "false";
  sources: Source[];
  lon: number | null;
  lat: number | null;
  found: Position | null;
  expected: boolean;
  disagreements: string[];
}

export interface TrailEntry {
  id: number;
  kind: "alarm.raised" | "alarm.updated" | "alarm.status" | "alarm.note" | "alarm.found";
  at: string;
  user: string | null;
  note: string;
  details: {
    source?: Source;
    status?: Status;
    best?: Position | null;
    found?: Position | null;
    expected?: boolean;
    merged_from?: number;
    merged_into?: number;
  };
}

export interface Alarm extends AlarmRow {
  area: Area | null;
  map: MapView;
  evidence: Evidence[];
  trail: TrailEntry[];
  next_statuses: Status[];
  planned_work_title: string | null;
}

/** A fault in the data, such as a silent transmitter or a stuck meter. */
export interface DataNotice {
  id: number;
  kind: string;
  subject: string;
  text: string;
  started_at: string;
  ended_at: string | null;
}

/** What pages/NAME/evidence-SOURCE.tsx gets, to show one source's part of an alarm. */
export interface EvidenceProps<Details = Record<string, unknown>> {
  alarm: Alarm;
  evidence: Evidence<Details>;
}
