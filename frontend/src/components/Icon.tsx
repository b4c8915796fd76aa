const PATHS = {
  map: "M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
  bell: "M5 17h14l-2-3v-4a5 5 0 0 0-10 0v4zM10 20h4",
  pulse: "M2 12h5l3-7 4 14 3-7h5",
  wave: "M2 7h7l3 11 3-6 2 2h5",
  drop: "M12 3c4 5 6 8 6 11a6 6 0 0 1-12 0c0-3 2-6 6-11z",
  gauge: "M5 19a9 9 0 1 1 14 0zM12 14l4-5",
  sensor: "M12 12v9M8.5 15a5 5 0 1 1 7 0M5.5 18a9 9 0 1 1 13 0",
  pin: "M12 21c-4-5-6-8-6-11a6 6 0 0 1 12 0c0 3-2 6-6 11zM10 10h4M12 8v4",
  target: "M12 5a7 7 0 1 0 .01 0zM12 2v6M12 16v6M2 12h6M16 12h6",
  sliders: "M4 7h16M4 17h16M9 4v6M15 14v6",
  people: "M12 4a4 4 0 1 0 .01 0zM4 21c1-7 15-7 16 0",
  send: "M21 3L3 10l7 4 4 7zM21 3L10 14",
  calendar: "M4 6h16v14H4zM4 11h16M8 3v5M16 3v5",
  key: "M8 11a4.5 4.5 0 1 0 .01 0zM11 12l9-9M16 7l3 3",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  download: "M12 4v12M7 11l5 5 5-5M4 16v4h16v-4",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  close: "M6 6l12 12M18 6L6 18",
  check: "M5 13l5 5 9-11",
  search: "M10 4a6 6 0 1 0 .01 0zM14.5 14.5L20 20",
  menu: "M4 6h16M4 12h16M4 18h16",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  layers: "M12 4l9 5-9 5-9-5zM3 14l9 5 9-5",
  print: "M7 8V3h10v5M7 17H4V8h16v9h-3M7 13h10v8H7z",
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  warning: "M12 3l10 18H2zM12 10v5M12 18v.1",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
