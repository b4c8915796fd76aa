import { Badge } from "../../components";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { navigate } from "../../lib/router";
import { formatAgo, formatTime } from "../../lib/time";
import type { AlarmRow } from "../../lib/types";
import { useTicking } from "../../lib/useInterval";
import { Marker } from "../../map";
import "./alarms.css";
import { alarmTitle, certaintyText, lookOf, STATUSES, sizeText, sourcesText, whereText } from "./words";

export function AlarmBadges({ alarm }: { alarm: AlarmRow }) {
  const { name, tone } = STATUSES[alarm.status];
  const network = useNetwork();
  return (
    <span class="badges">
      <Badge tone={tone}>{name}</Badge>
      {alarm.status === "closed" && alarm.outcome && <Badge>{STATUSES[alarm.outcome].name}</Badge>}
      {alarm.expected && <Badge>{t("Planned work", "计划作业")}</Badge>}
      {alarm.ended_at && <Badge tone="good">{t("Stopped", "已停止")}</Badge>}
      {alarm.simulated && !network.simulated && <Badge>{t("Simulated", "模拟")}</Badge>}
    </span>
  );
}

export function AlarmCard({ alarm, onHover }: { alarm: AlarmRow; onHover(id: number | null): void }) {
  useTicking();
  return (
    <a
      class="alarm-card"
      style={{ borderLeftColor: lookOf(alarm.status).colour }}
      href={`/alarms/${alarm.id}`}
      onPointerEnter={() => onHover(alarm.id)}
      onPointerLeave={() => onHover(null)}
    >
      <span class="row spread">
        <strong>{whereText(alarm)}</strong>
        <AlarmBadges alarm={alarm} />
      </span>
      <span>{[certaintyText(alarm), sizeText(alarm)].filter(Boolean).join(" · ")}</span>
      <small>
        {alarmTitle(alarm)} · {formatTime(alarm.origin_time, "minute")} · {formatAgo(alarm.origin_time)}
        <br />
        {sourcesText(alarm)}
        {alarm.disagreements.length > 0 && t(", which disagree", "（结论不一致）")}
      </small>
    </a>
  );
}

export function AlarmMarkers({ alarms = [], selected }: { alarms?: AlarmRow[]; selected: number | null }) {
  return (
    <>
      {alarms.map(({ id, lon, lat, status }) => {
        if (lon === null || lat === null) return null;
        const { shape, colour } = lookOf(status);
        return (
          <Marker
            key={id}
            at={[lon, lat]}
            title={`${alarmTitle({ id })}: ${STATUSES[status].name}`}
            label={alarms.length <= 10 || id === selected ? alarmTitle({ id }) : undefined}
            shape={shape}
            colour={colour}
            selected={id === selected}
            onClick={() => navigate(`/alarms/${id}`)}
          />
        );
      })}
    </>
  );
}
