import { useState } from "preact/hooks";
import { Checkbox, ErrorNotice, FileDrop, Notice, Section } from "../../components";
import { api, apiUrl } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";

export function ImportList({ first }: { first: boolean }) {
  const network = useNetwork();
  const [replace, setReplace] = useState(false);
  const [count, setCount] = useState(0);
  const upload = useJobAction(
    (file: File) => api.upload<{ job: number }>(`networks/${network.id}/transmitters/import/`, { file, replace }),
    (result: { transmitters: number }) => setCount(result.transmitters),
  );
  return (
    <Section title={t("Import a list", "导入清单")}>
      <FileDrop
        label={t("Transmitter list", "变送器清单")}
        hint={t(
          "Drop a table with id, lon and lat (or x and y), or a point layer.",
          "拖入含 id、lon、lat（或 x、y）列的表格，或点图层。",
        )}
        disabled={upload.busy}
        onFile={upload.run}
      />
      {first && (
        <a download href={apiUrl("sample-files/transmitters.csv")}>
          {t("Sample list", "示例清单")}
        </a>
      )}
      {!first && (
        <Checkbox
          label={t("Remove transmitters that it does not list", "删除清单之外的变送器")}
          value={replace}
          onChange={setReplace}
        />
      )}
      <ErrorNotice error={upload.error} />
      {upload.job?.status === "succeeded" && (
        <Notice tone="good">
          {t(`Imported ${plural(count, "transmitter")}.`, `已导入 ${count} 台变送器。`)}{" "}
          <a href={`/networks/${network.id}/recordings`}>{t("Next: locate a recording", "下一步：上传录波并定位")}</a>
        </Notice>
      )}
    </Section>
  );
}
