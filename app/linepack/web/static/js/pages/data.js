// Files in, runs, and files out. A role sees only what it may do.
import { runForm } from "../actions.js";
import { list } from "../api.js";
import { lastDay } from "../choosing.js";
import { periodOf } from "../days.js";
import { fill, h } from "../dom.js";
import { exportForm, verificationForm } from "../downloads.js";
import { date, moment } from "../format.js";
import { card, heading, later, muted, note } from "../parts.js";
import { may } from "../setup.js";
import { dataTable, plainColumn, textColumn } from "../table.js";
import { t } from "../texts.js";
import { uploadForm } from "../uploads.js";
import { lookNow } from "../watch.js";

export async function draw() {
  const day = await lastDay();
  const versions = h("div", later(versionsTable));
  const upload = (kind, done = lookNow) => card(t(`upload.${kind}_title`), uploadForm(kind, done));
  return [
    heading(t("page.data")),
    !may("dispatcher") && note("info", t("data.read_only")),
    h(
      "div.columns",
      may("dispatcher") &&
        h(
          "div.stack",
          may("admin") && upload("register", () => fill(versions, later(versionsTable))),
          upload("readings"),
          upload("nominations"),
        ),
      h(
        "div.stack",
        may("dispatcher") && card(t("data.run"), runForm(null, lookNow)),
        card(t("export.title"), exportForm(periodOf("month", day)[0], day)),
        may("auditor") && card(t("verify.title"), verificationForm()),
        card(t("data.versions"), versions),
      ),
    ),
  ];
}

async function versionsTable() {
  const versions = (await list("/network/versions")).reverse();
  if (!versions.length) return muted(t("data.no_register"));
  return dataTable(
    [
      "version",
      plainColumn(t("upload.valid_from"), (each) =>
        each.valid_from ? date(each.valid_from) : t("upload.always"),
      ),
      plainColumn(t("field.when"), (each) => moment(each.loaded_at)),
      textColumn("loaded_by", null, t("field.created_by")),
      textColumn("source", (each) => h("span.wrap", each.source)),
    ],
    versions,
    { pageSize: 5 },
  );
}
