import { useState } from "preact/hooks";
import { Facts, Section, TextField } from "../../components";
import { formatLonLat, parsePair } from "../../lib/coordinates";
import { t } from "../../lib/i18n";
import type { LonLat } from "../../lib/types";
import type { Step } from "./types";

interface AskProps {
  label: string;
  placeholder: string;
  button: string;
  /** Returns what is wrong with the text, if anything. */
  onAnswer(text: string): string | undefined;
}

function Ask({ label, placeholder, button, onAnswer }: AskProps) {
  const [text, setText] = useState("");
  const [fault, setFault] = useState<string>();
  function onSubmit(event: Event) {
    event.preventDefault();
    setFault(onAnswer(text.trim()));
  }
  return (
    <form class="ask" onSubmit={onSubmit}>
      <TextField label={label} placeholder={placeholder} hint={fault} value={text} onChange={setText} required />
      <button type="submit">{button}</button>
    </form>
  );
}

interface CoordinatesProps extends Step {
  picking: boolean;
  onPicking(picking: boolean): void;
  onNear(at: LonLat): void;
}

export function Coordinates({ preview, options, change, picking, onPicking, onNear }: CoordinatesProps) {
  const { outcome, problem, crs_choices } = preview;
  const [changing, setChanging] = useState(false);
  const open = changing || problem?.question?.option === "crs";
  if (!outcome && !open) return null;
  const [west, south, east, north] = outcome?.bbox ?? [0, 0, 0, 0];
  const middle = formatLonLat({ lon: (west + east) / 2, lat: (south + north) / 2 });

  function search(text: string) {
    const pair = parsePair(text);
    // A hemisphere letter or a number past 90 shows which is the latitude.
    const [lon, lat] = pair && (/^[\d.°\s]+[NS]/i.test(text) || Math.abs(pair[1]) > 90) ? pair.reverse() : (pair ?? []);
    if (lon === undefined || lat === undefined || Math.abs(lon) > 180 || Math.abs(lat) > 90) {
      return t("Give two numbers, longitude first.", "请输入两个数，经度在前。");
    }
    onPicking(true);
    return void onNear([lon, lat]);
  }
  const toggle = outcome && (
    <button type="button" class="small" aria-expanded={open} onClick={() => setChanging(!changing)}>
      {t("Change", "更改")}
    </button>
  );
  return (
    <Section title={t("Coordinate system", "坐标系")} actions={toggle}>
      {outcome && (
        <Facts
          items={[
            [
              t("System", "名称"),
              outcome.local_grid ? t("Local grid, with no basemap", "地方坐标系，无底图") : outcome.crs_name,
            ],
            [t("Middle of the network", "管网中心"), !outcome.local_grid && middle],
          ]}
        />
      )}
      {open && (
        <>
          <ul class="finding-list">
            {crs_choices.map(({ crs, name, lon, lat }) => (
              <li key={crs}>
                <button type="button" aria-pressed={crs === options.crs} onClick={() => change({ crs })}>
                  {name}
                  {lon !== null && lat !== null && <small>{`${crs} · ${lon.toFixed(2)}°, ${lat.toFixed(2)}°`}</small>}
                </button>
              </li>
            ))}
          </ul>
          <Ask
            label={t("EPSG code or definition", "EPSG 代码或坐标系定义")}
            placeholder="EPSG:4548"
            button={t("Try it", "试用")}
            onAnswer={(crs) => void change({ crs })}
          />
          <Ask
            label={t("Not sure? The town's longitude and latitude", "不确定？输入所在城镇的经纬度")}
            placeholder="116.4, 39.9"
            button={t("Find systems", "查找坐标系")}
            onAnswer={search}
          />
          <div class="row">
            <button type="button" class="small" aria-pressed={picking} onClick={() => onPicking(!picking)}>
              {picking ? t("Show the pipes", "显示管线") : t("Point at the town on the map", "在地图上指出所在城镇")}
            </button>
            {options.crs && (
              <button type="button" class="small" onClick={() => change({ crs: null })}>
                {t("Use the file's own", "使用文件自带的坐标系")}
              </button>
            )}
          </div>
        </>
      )}
    </Section>
  );
}
