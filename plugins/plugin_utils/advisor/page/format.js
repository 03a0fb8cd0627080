// Numbers and names as the page shows them.
"use strict";

const count = (number) => number.toLocaleString("en");
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const rounded = (number) => String(Number(number.toPrecision(4)));
const delay = (nanoseconds) => `${rounded(nanoseconds / 1e6)}ms`;
const routerOf = (step) => step.split(":")[0];
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}\u2026` : text);

function rate(bps) {
  if (bps === 0) return "0";
  const units = [
    ["Tbps", 1e12],
    ["Gbps", 1e9],
    ["Mbps", 1e6],
    ["kbps", 1e3],
  ];
  const [name, size] = units.find((unit) => bps >= unit[1]) ?? units.at(-1);
  return rounded(bps / size) + name;
}

function rateChange(bps) {
  return bps === 0 ? "same cost" : `${bps > 0 ? "+" : "\u2212"}${rate(Math.abs(bps))}`;
}

/** Rounding never shows a used part as empty, nor one with room as full. */
function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return `${share < 1 ? Math.min(99, Math.round(share * 100)) : Math.round(share * 100)}%`;
}

/** Without case or accents, so that "sao" finds São Paulo. */
const plainText = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const pathText = (steps) => steps.map(routerOf).join(" \u2192 ");
const endsText = (ends) => ends.map(routerOf).join(" \u2013 ");

function protection(network) {
  return network.encryption === "none" ? "not encrypted" : `${network.encryption}, ${network.cipher.toUpperCase()}`;
}

/** The address of a view within the page, such as `#network=acme&router=hq`. */
const viewAddress = (parts) => `#${new URLSearchParams(parts)}`;

function loadsText([forward, reverse]) {
  return forward === reverse ? rate(forward) : `${rate(forward)} / ${rate(reverse)} back`;
}
