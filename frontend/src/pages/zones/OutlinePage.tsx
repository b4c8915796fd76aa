import { useState } from "preact/hooks";
import { ErrorNotice, FileDrop, Form, Loaded, MapPage, Page, Section } from "../../components";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { navigate, type PageProps } from "../../lib/router";
import type { LonLat } from "../../lib/types";
import { bboxOf, Marker, NetworkMap, Polygons, ringsOf } from "../../map";
import { useZonesPath } from "./parts";
import type { Zone } from "./types";

const MOST_HANDLES = 200;

/** The outer ring of the one polygon in a GeoJSON text, without its closing point. */
function cornersOf(text: string): LonLat[] {
  const geometries = (item: { features?: object[]; geometry?: object }): object[] =>
    item.features ? item.features.flatMap(geometries) : [item.geometry ?? item];
  try {
    const polygons = (geometries(JSON.parse(text)) as { type: string; coordinates: never }[]).flatMap(
      ({ type, coordinates }): LonLat[][][] =>
        type === "MultiPolygon" ? coordinates : type === "Polygon" ? [coordinates] : [],
    );
    const ring = (polygons.length === 1 && polygons[0]?.[0]) || [];
    if (ring.length > 3 && ring.every(([lon, lat]) => Math.abs(lon) <= 180 && Math.abs(lat) <= 90)) {
      return ring.slice(0, -1).map(([lon, lat]) => [lon, lat]);
    }
  } catch {
    // The message below covers a file that is not JSON too.
  }
  throw new Error(
    t(
      "The file must be GeoJSON with one polygon, in longitude and latitude. Export the zone alone, as EPSG:4326.",
      "文件须为只含一个多边形的 GeoJSON，坐标为经纬度。请单独导出该分区，坐标系选 EPSG:4326。",
    ),
  );
}

function Editor({ zone, others }: { zone: Zone; others: Zone[] }) {
  const path = `${useZonesPath()}/${zone.id}`;
  const [corners, setCorners] = useState(zone.outline?.coordinates[0]?.slice(0, -1) ?? []);
  const neighbours = others.map(({ name, outline }) => ({ rings: ringsOf(outline), colour: COLOURS.off, title: name }));
  const [fit, setFit] = useState(() => bboxOf([...corners, ...neighbours.flatMap(({ rings }) => rings.flat())]));
  const read = useAction(async (file: File) => {
    const given = cornersOf(await file.text());
    setCorners(given);
    setFit(bboxOf(given));
  });
  const save = useAction(async () => {
    const outline = corners.length ? { type: "Polygon", coordinates: [[...corners, corners[0]]] } : null;
    await api.patch(`${path}/`, { outline });
    navigate(`/${path}`);
  });
  const map = (
    <NetworkMap
      fit={fit}
      onClick={(at) => setCorners((old) => [...old, at])}
      prompt={t("Click each corner in turn. Drag one to move it.", "依次点击各个角点，拖动可调整位置。")}
    >
      <Polygons
        items={[...neighbours, { rings: [corners], colour: COLOURS.sensor }].filter(({ rings }) => rings[0]?.length)}
      />
      {corners.length <= MOST_HANDLES &&
        corners.map((at, index) => (
          <Marker
            key={index}
            at={at}
            title={t(`Corner ${index + 1}`, `角点 ${index + 1}`)}
            onMove={(to) => setCorners((old) => old.with(index, to))}
          />
        ))}
    </NetworkMap>
  );
  const buttons = (
    <>
      <button type="button" disabled={!corners.length} onClick={() => setCorners(corners.slice(0, -1))}>
        {t("Undo", "撤销")}
      </button>
      <button type="button" disabled={!corners.length} onClick={() => setCorners([])}>
        {t("Clear", "清除")}
      </button>
      <a href={`/${path}`}>{t("Cancel", "取消")}</a>
    </>
  );
  return (
    <MapPage
      title={t(`Outline of ${zone.name}`, `${zone.name} 的边界`)}
      lead={t(
        "It puts the zone's alarms on the map, and joins them with other evidence from inside it.",
        "边界用于在地图上显示该分区的报警，并与分区内的其他证据合并。",
      )}
      map={map}
    >
      <Section title={t("Draw it, or take it from a file", "绘制或从文件导入")}>
        <FileDrop label={t("GeoJSON polygon", "GeoJSON 多边形")} accept=".geojson,.json" onFile={read.run} />
        <ErrorNotice error={read.error} />
        <Form action={save} submit={t("Save", "保存")} buttons={buttons} />
      </Section>
    </MapPage>
  );
}

export default function OutlinePage({ params }: PageProps) {
  const path = useZonesPath();
  const zone = useApi<Zone>(`${path}/${params.zone}/`);
  const zones = useApi<Zone[]>(`${path}/`);
  if (zone.data && zones.data) {
    return <Editor zone={zone.data} others={zones.data.filter(({ id }) => id !== zone.data?.id)} />;
  }
  return (
    <Page title={t("Zone outline", "分区边界")}>
      {zone.data ? <Loaded from={zones}>{() => null}</Loaded> : <Loaded from={zone}>{() => null}</Loaded>}
    </Page>
  );
}
