// The figures, with the best of each column in bold.

const COLUMNS = [
  { key: "gif_bytes", title: "GIF bytes" },
  { key: "flc_bytes", title: "FLC bytes" },
  { key: "blurred_psnr", title: "Blurred PSNR, dB", isScore: true },
  { key: "psnr", title: "PSNR, dB", isScore: true },
  { key: "changed_pixels", title: "Changed pixels" },
  { key: "unstable_pixels", title: "Unstable pixels" },
  { key: "reach", title: "Reach, px" },
];

function makeCell(variants, row, { key, isScore }) {
  const values = variants.map((variant) => variant[key] ?? Infinity);
  const [value, least, most] = [values[row], Math.min(...values), Math.max(...values)];
  const digits = { minimumFractionDigits: isScore ? 2 : 0 };
  const cell = make("td", {}, value === Infinity ? "exact" : value.toLocaleString("en", digits));
  cell.classList.toggle("best", least < most && value === (isScore ? most : least));
  if (!isScore && most) cell.style.setProperty("--share", `${(100 * value) / most}%`);
  return cell;
}

function fillTable(variants) {
  const titles = ["Variant", ...COLUMNS.map((column) => column.title)];
  const rows = variants.map((variant, row) => {
    const cells = COLUMNS.map((column) => makeCell(variants, row, column));
    return make("tr", {}, make("th", { scope: "row" }, labelOf(variant)), ...cells);
  });
  const head = make("tr", {}, ...titles.map((title) => make("th", { scope: "col" }, title)));
  byId("table").append(make("thead", {}, head), make("tbody", {}, ...rows));
}
