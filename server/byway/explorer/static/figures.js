// Reads the fields that hold a number, and warns of those that do not.

import { notify } from "./notices.js";
import { readNumber } from "./words.js";

// A field that cannot be read keeps its text and its warning until it is mended.
export function judged(input, title, value) {
  const isBad = [value].flat().some(Number.isNaN);
  input.ariaInvalid = isBad;
  input.dataset.fault = `${title}: “${input.value}” is not a number, so it is not used.`;
  showFaults();
  return isBad ? Number.NaN : value;
}

export function showFaults() {
  const shown = [...document.querySelectorAll("[aria-invalid=true][data-fault]")].filter(
    (one) => !one.closest("[hidden]"),
  );
  notify(
    "fields",
    shown.map(({ dataset }) => dataset.fault),
  );
}

// NaN, after saying so, if the text is no number. It may end in the field's unit.
export const numberIn = (input, title, ifEmpty = Number.NaN) =>
  judged(input, title, input.value.trim() ? readNumber(input.value, input.dataset.number) : ifEmpty);
