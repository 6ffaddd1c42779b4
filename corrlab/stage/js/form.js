// A question: ordinary controls in place of the canvas.

import { add } from "./elements.js";

const button = (parent, textContent, onclick, name = "key") =>
  add(parent, "button", name, { type: "button", textContent, onclick });

// Each fills a row with its controls. Those that need confirming return how to read the answer.
const CONTROLS = {
  choice(row, { options, earlier }, submit) {
    for (const [place, option] of options.entries()) {
      button(row, option, () => submit(place), place === earlier ? "primary" : "key");
    }
  },

  number(row, { between: [min, max], earlier, word }) {
    const number = { type: "number", step: "any", min, max, required: true };
    const field = add(row, "input", "field", { ...number, value: earlier ?? "" });
    const limits = word("from {low} to {high}").replace("{low}", min).replace("{high}", max);
    add(row, "span", null, { textContent: limits });
    return () => field.valueAsNumber;
  },

  written(row, { longest, earlier }) {
    const area = { rows: 3, maxLength: longest, required: true, value: earlier ?? "" };
    const field = add(row, "textarea", "field", area);
    return () => field.value;
  },

  ranking(row, { options, word }) {
    let order = [];
    add(row, "span", "advice", { textContent: word("Press them in order, from first to last.") });
    const buttons = options.map((option, place) =>
      button(row, option, () => {
        order = order.includes(place) ? order.filter((each) => each !== place) : [...order, place];
        for (const [at, each] of buttons.entries()) {
          const rank = order.indexOf(at) + 1;
          each.textContent = rank ? `${rank}. ${options[at]}` : options[at];
          each.ariaPressed = String(rank > 0);
        }
        row.querySelector("[type=submit]").disabled = order.length < options.length;
      }),
    );
    return () => order;
  },
};

/** `submit` is given the answer, or "" if the question is skipped. `spec.word` translates. */
export function showForm(parent, text, spec, submit) {
  const form = add(parent, "form", "form");
  add(form, "p", "asked", { textContent: text });
  const row = add(form, "div", "controls");
  const read = CONTROLS[spec.form](row, spec, submit);
  row.querySelector(".corrlab-field")?.setAttribute("aria-label", text);
  if (read) {
    const disabled = spec.form === "ranking";
    const textContent = spec.word("Save answer");
    add(row, "button", "primary", { type: "submit", textContent, disabled });
  }
  if (spec.maySkip) button(row, spec.word("Skip"), () => submit(""), "skip");
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(read());
  };
}
