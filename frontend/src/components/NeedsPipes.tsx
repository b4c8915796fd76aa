import { useNetwork } from "../lib/context";
import { t } from "../lib/i18n";
import { Page } from "./layout";
import { Empty } from "./states";

/** Stands in for a page that is of no use until the network has pipes. */
export function NeedsPipes({ title }: { title: string }) {
  return (
    <Page narrow title={title}>
      <Empty title={t("This network has no pipes yet.", "该管网尚未导入管线。")}>
        <a href={`/networks/${useNetwork().id}/import`}>{t("Import the pipes first", "请先导入管线")}</a>
      </Empty>
    </Page>
  );
}
