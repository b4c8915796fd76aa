import { useRef, useState } from "preact/hooks";
import {
  Checkbox,
  type Column,
  Empty,
  Icon,
  Loaded,
  MapPage,
  Pager,
  Section,
  SelectField,
  Table,
  TimeField,
} from "../../components";
import { apiUrl, type Paged, withQuery } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { navigate, useQuery } from "../../lib/router";
import { formatTime } from "../../lib/time";
import type { AlarmRow, Bbox, LonLat, Status } from "../../lib/types";
import { flow, formatDistance, formatNumber } from "../../lib/units";
import { Dots, NetworkMap, Polygons } from "../../map";
import { AlarmBadges, AlarmMarkers } from "./AlarmCard";
import { ALARM_LOOKS, alarmTitle, lookOf, SOURCES, STATUSES, sourcesText, whereText } from "./words";

const PAGE_SIZE = 50;
const MOST_DOTS = 5000;
const TITLE = t("Alarms", "报警");
const ANY = ["", t("Any", "全部")] as const;

const STATUS_CHOICES = [
  ANY,
  ["open", t("Open (not closed or false)", "未结（未关闭且非误报）")] as const,
  ...Object.entries(STATUSES).map(([status, { name }]) => [status, name] as const),
];

const COLUMNS: Column<AlarmRow>[] = [
  {
    title: t("Alarm", "报警"),
    cell: (alarm) => (
      <a href={`/alarms/${alarm.id}`} aria-label={alarmTitle(alarm)} class="roomy">
        {alarm.id}
      </a>
    ),
  },
  { title: t("Began", "开始时间"), cell: (alarm) => formatTime(alarm.origin_time, "minute") },
  { title: t("Status", "状态"), cell: (alarm) => <AlarmBadges alarm={alarm} /> },
  {
    title: t("Where", "位置"),
    cell: (alarm) => (
      <>
        {whereText(alarm)}
        <br />
        <small>{sourcesText(alarm)}</small>
      </>
    ),
  },
  {
    title: t("To search", "排查长度"),
    numeric: true,
    minor: true,
    cell: (alarm) => formatDistance(alarm.search_length_m),
  },
  { title: t("Size", "漏量"), numeric: true, minor: true, cell: (alarm) => flow.format(alarm.flow_lps) },
];

function parseBbox(text: string | undefined): Bbox | undefined {
  const edges = text?.split(",").map(Number);
  return edges?.length === 4 && edges.every(Number.isFinite) ? (edges as Bbox) : undefined;
}

function AreaOutline({ bbox: [west, south, east, north] }: { bbox: Bbox }) {
  const ring = [west, east, east, west].map((lon, corner): LonLat => [lon, corner < 2 ? south : north]);
  return <Polygons items={[{ rings: [ring], colour: COLOURS.sensor, opacity: 0.04 }]} />;
}

interface Exported {
  features: { geometry: { coordinates: LonLat } | null; properties: { id: number; status: Status } }[];
}

/** The alarms on the list's other pages. */
function AllDots({ path }: { path: string }) {
  const features = useApi<Exported>(path).data?.features ?? [];
  const items = features.flatMap(({ geometry, properties }) =>
    geometry
      ? { at: geometry.coordinates, colour: lookOf(properties.status).colour, title: alarmTitle(properties) }
      : [],
  );
  return <Dots items={items} />;
}

function Filters({ view }: { view(): Bbox | undefined }) {
  const [query, setQuery] = useQuery();
  const field = (name: string) => ({
    value: query[name] ?? "",
    onChange: (value: string) => setQuery({ [name]: value, page: null }),
  });
  const inView = () => String(view()?.map((edge) => edge.toFixed(5)) ?? "");
  return (
    <section class="section" aria-label={t("Filters", "筛选")}>
      <div class="fields filters">
        <TimeField label={t("From", "起")} {...field("since")} />
        <TimeField label={t("To", "止")} {...field("until")} />
        <SelectField label={t("Status", "状态")} options={STATUS_CHOICES} {...field("status")} />
        <SelectField label={t("Source", "来源")} options={[ANY, ...Object.entries(SOURCES)]} {...field("source")} />
      </div>
      <div class="row spread">
        <Checkbox
          label={t("Only the area now on the map", "仅限当前地图范围")}
          value={Boolean(query.bbox)}
          onChange={(wanted) => field("bbox").onChange(wanted ? inView() : "")}
        />
        {location.search && (
          <button type="button" class="link" onClick={() => navigate(location.pathname, { replace: true })}>
            {t("Clear the filters", "清除筛选")}
          </button>
        )}
      </div>
    </section>
  );
}

function NoAlarms({ filtered }: { filtered: boolean }) {
  const { id } = useNetwork();
  if (filtered) {
    return (
      <Empty title={t("No alarm matches", "没有符合条件的报警")}>{t("Widen the filters.", "请放宽筛选条件。")}</Empty>
    );
  }
  return (
    <Empty title={t("No alarms yet", "尚无报警")}>
      <a href={`/networks/${id}/recordings`}>{t("Locate a recording", "上传录波并定位")}</a>
    </Empty>
  );
}

export default function HistoryPage() {
  const network = useNetwork();
  const [{ since, until, status, source, bbox, zone, page }] = useQuery();
  const [hovered, setHovered] = useState<number | null>(null);
  const view = useRef<Bbox>(undefined);
  const byStatus = status === "open" ? { open: true } : { status };
  const filters = { network: network.id, since, until, source, bbox, zone, ...byStatus };
  const alarms = useApi<Paged<AlarmRow>>(withQuery("alarms/", { ...filters, page, page_size: PAGE_SIZE }), ["alarm"]);
  const count = alarms.data?.count ?? 0;
  const area = parseBbox(bbox);

  const exports = ["CSV", "GeoJSON"].map((format) => (
    <a key={format} class="button" download href={apiUrl(`alarms/export.${format.toLowerCase()}`, filters)}>
      <Icon name="download" />
      {format}
    </a>
  ));
  const map = (
    <NetworkMap
      fit={area}
      legend={Object.values(ALARM_LOOKS)}
      prompt={count > MOST_DOTS && t("Only this page's alarms are drawn.", "地图仅显示本页的报警。")}
      onView={(shown) => {
        view.current = shown;
      }}
    >
      {area && <AreaOutline bbox={area} />}
      {count > PAGE_SIZE && count <= MOST_DOTS && <AllDots path={withQuery("alarms/export.geojson", filters)} />}
      <AlarmMarkers alarms={alarms.data?.results} selected={hovered} />
    </NetworkMap>
  );
  return (
    <MapPage wide title={TITLE} actions={exports} map={map}>
      <Filters view={() => view.current} />
      <Section title={alarms.data ? t(plural(count, "alarm"), `共 ${formatNumber(count)} 条报警`) : TITLE}>
        <Loaded from={alarms}>
          {({ results }) => (
            <Table
              label={TITLE}
              columns={COLUMNS}
              rows={results}
              onHover={(alarm) => setHovered(alarm?.id ?? null)}
              onOpen={(alarm) => navigate(`/alarms/${alarm.id}`)}
              empty={<NoAlarms filtered={Boolean(location.search)} />}
            />
          )}
        </Loaded>
        <Pager count={count} size={PAGE_SIZE} />
      </Section>
    </MapPage>
  );
}
