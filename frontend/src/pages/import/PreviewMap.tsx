import { useMemo } from "preact/hooks";
import { COLOURS } from "../../lib/colours";
import { NetworkContext, useNetwork, useSession } from "../../lib/context";
import { t } from "../../lib/i18n";
import type { Bbox, LonLat, Revision } from "../../lib/types";
import { bboxOf, Lines, Marker, NetworkMap, useLayer } from "../../map";
import { basemapLayer } from "../../map/basemaps";
import { chooseBasemap } from "../../map/tileSources";
import { FindingMarkers, type Report } from "./QualityReport";
import type { Options, Preview } from "./types";

const WORLD: Bbox = [-130, -45, 150, 65];

function Background({ onEarth }: { onEarth: boolean }) {
  const revision = { local_grid: !onEarth } as Revision;
  const chosen = chooseBasemap({ ...useNetwork(), revision }, useSession().basemap);
  useLayer(() => basemapLayer(chosen), chosen);
  return null;
}

interface PreviewMapProps {
  preview: Preview | undefined;
  report: Report;
  /** The user is pointing at where the network is. */
  picking: boolean;
  near: LonLat | undefined;
  onNear(at: LonLat): void;
  change(changes: Options): void;
}

function promptFor(preview: Preview | undefined, picking: boolean): string | undefined {
  if (picking)
    return t("Click the network's town, then choose from the list.", "请点击管网所在的城镇，再从列表中选择。");
  if (!preview?.outcome) {
    return preview?.lines.length
      ? t("The shape only: not yet placed or to scale.", "仅为形状示意，位置和比例未定。")
      : undefined;
  }
  const part = preview.lines.length < preview.outcome.edges;
  return part ? t("The preview draws the largest mains only.", "预览仅绘制较大的干管。") : undefined;
}

/** The file's own lines, in place of the stored pipes. */
export function PreviewMap({ preview, report, picking, near, onNear, change }: PreviewMapProps) {
  const network = useNetwork();
  const bare = useMemo(() => ({ ...network, revision: null }), [network]);
  const lines = useMemo(() => [{ lines: preview?.lines ?? [], colour: COLOURS.sensor, width: 1.5 }], [preview]);
  const whole = useMemo(() => preview?.outcome?.bbox ?? bboxOf(preview?.lines.flat() ?? []), [preview]);
  const choices = (preview?.crs_choices ?? []).flatMap(({ crs, name, lon, lat }) =>
    lon === null || lat === null ? [] : [{ crs, name, at: [lon, lat] as LonLat }],
  );
  const around: Bbox = near ? [near[0] - 1, near[1] - 1, near[0] + 1, near[1] + 1] : WORLD;
  return (
    <NetworkContext.Provider value={bare}>
      <NetworkMap
        fit={picking ? around : (report.fit ?? whole)}
        legend={[!picking && report.legend]}
        prompt={promptFor(preview, picking)}
        onClick={picking ? ([lon, lat]) => onNear([((lon + 540) % 360) - 180, lat]) : undefined}
      >
        <Background onEarth={picking || preview?.outcome?.local_grid === false} />
        {picking ? (
          choices.map(({ crs, name, at }) => (
            <Marker key={crs} at={at} title={`${crs} ${name}`} onClick={() => change({ crs })} />
          ))
        ) : (
          <>
            <Lines items={lines} />
            <FindingMarkers report={report} />
          </>
        )}
      </NetworkMap>
    </NetworkContext.Provider>
  );
}
