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

export interface Evidence {
  id: number;
  source: string;
}

export interface Alarm {
  id: number;
  network: number;
}

/** What pages/NAME/evidence-SOURCE.tsx gets, to show one source's part of an alarm. */
export interface EvidenceProps {
  alarm: Alarm;
  evidence: Evidence;
}
