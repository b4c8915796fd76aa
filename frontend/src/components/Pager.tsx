import { t } from "../lib/i18n";
import { useQuery } from "../lib/router";
import { formatNumber } from "../lib/units";
import { Icon } from "./Icon";

/** Steps through a list by the address's `page`. Nothing for a list that fits on one. */
export function Pager({ count = 0, size }: { count: number | undefined; size: number }) {
  const [query, setQuery] = useQuery();
  const page = Number(query.page) || 1;
  if (count <= size) return null;
  const span = `${formatNumber((page - 1) * size + 1)}–${formatNumber(Math.min(page * size, count))}`;
  return (
    <div class="row spread">
      <button type="button" class="small" disabled={page <= 1} onClick={() => setQuery({ page: page - 1 })}>
        <Icon name="left" />
        {t("Previous", "上一页")}
      </button>
      <small>{t(`${span} of ${formatNumber(count)}`, `第 ${span} 条，共 ${formatNumber(count)} 条`)}</small>
      <button type="button" class="small" disabled={page * size >= count} onClick={() => setQuery({ page: page + 1 })}>
        {t("Next", "下一页")}
        <Icon name="right" />
      </button>
    </div>
  );
}
