// How an area is coloured and labelled: by its class, or by a value between bounds.

import { CLASSES } from "./intensity.js";

const DARK_CLASSES = ["3", "6+", "7"];

export function byClass(area) {
  const { colour, name } = CLASSES[area.class];
  return { colour, text: name, dark: DARK_CLASSES.includes(area.class), width: 21 };
}

export function byValue({ column, factor, signed, bounds, colours, dark }) {
  return (area) => {
    if (area[column] === null) return null;
    const value = area[column] * factor;
    const step = bounds.filter((bound) => value >= bound).length;
    const written = (decimals) => {
      const size = Math.abs(value).toFixed(decimals);
      return `${!signed ? "±" : Number(size) === 0 ? "" : value < 0 ? "−" : "+"}${size}`;
    };
    return { colour: colours[step], text: written(1), exact: written(2), dark: dark.includes(step), width: 30 };
  };
}
