export * from "./geometry";
export * from "./Legend";
export * from "./NetworkMap";
export * from "./overlays";
export * from "./SearchRegion";
export * from "./TransmitterMarkers";
