// The rows in which a what-if's changes are written.
import { byId, fill, h } from "./dom.js";
import { amount, symbolOf } from "./format.js";
import { field, numberIn, numberInput, select, suggestions, words } from "./forms.js";
import { button } from "./parts.js";
import { t, word } from "./texts.js";

// By kind of element: what can be set on it, with the unit.
const QUANTITIES = {
  entry: { flow: "Sm3/h" },
  exit: { flow: "Sm3/h" },
  valve: { state: null },
  resistor: { state: null },
  regulator: { state: null, outlet_pressure: "bara" },
  compressor: { state: null, outlet_pressure: "bara", ratio: null },
  node: { pressure: "bara" },
  system: { temperature: "degC", min_pressure: "bara" },
};

/** Returns { element, add(preset), changes() }. With `isTimed`, each change has its hour. */
export function scenarioEditor(network, record, isTimed) {
  const elements = [
    ...network.points.map((point) => [point.id, point.direction]),
    ...network.links.map((link) => [link.id, link.kind]),
    ...network.nodes.map((node) => [node.id, "node"]),
    ["system", "system"],
  ];
  const names = suggestions(elements.map(([id, kind]) => [id, word("kind", kind)]));
  const [points, rows, readers] = [byId(record.points), h("div.stack"), new Map()];
  const edited = () => rows.dispatchEvent(new Event("input", { bubbles: true }));

  function add(preset = {}) {
    const element = h("input", {
      list: names.id,
      value: preset.element,
      required: true,
      autocomplete: "off",
      oninput: offerQuantities,
    });
    const quantity = select([], null, { required: true, oninput: offerValue });
    const state = select(words("link_state", ["closed", "open", "bypass"]));
    const [value, hour, valueField] = [numberInput(preset.value), numberInput("0"), h("div")];
    let units = {};

    function offerQuantities() {
      // A node and a point may have the same id.
      units = Object.assign(
        {},
        ...elements.filter(([id]) => id === element.value).map(([, kind]) => QUANTITIES[kind]),
      );
      element.setCustomValidity(Object.keys(units).length || !element.value ? "" : t("study.no_element"));
      fill(
        quantity,
        words("quantity", Object.keys(units)).map(([name, text]) => h("option", { value: name }, text)),
      );
      offerValue();
    }

    function offerValue() {
      const unit = units[quantity.value];
      const flow = quantity.value === "flow" ? points.get(element.value)?.flow_sm3_h : null;
      const about = flow != null ? t("study.flow_was", { flow: amount("flow_sm3_h", flow) }) : symbolOf(unit);
      fill(
        valueField,
        field([t("correct.value"), about && ` (${about})`], quantity.value === "state" ? state : value),
      );
    }

    const remove = () => {
      readers.delete(line);
      line.remove();
      edited();
    };
    const line = h(
      "div.fields",
      field(t("field.element"), element),
      field(t("field.quantity"), quantity),
      valueField,
      isTimed && field(t("study.at_hour"), hour),
      button(t("study.remove"), remove),
    );
    readers.set(line, () => ({
      element: element.value,
      quantity: quantity.value,
      unit: units[quantity.value],
      value: quantity.value === "state" ? state.value : numberIn(value),
      time_h: isTimed ? numberIn(hour) : null,
    }));
    offerQuantities();
    rows.append(line);
    edited();
    return element;
  }

  return {
    element: h(
      "div.stack",
      rows,
      names,
      h(
        "div.tools",
        button(t("study.add"), () => add().focus()),
      ),
    ),
    add,
    changes: () => [...readers.values()].map((read) => read()),
  };
}
