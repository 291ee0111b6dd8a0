// The figures, with the best of each column in bold.

const COLUMNS = [
  { key: "quality", title: "Quality", isSetting: true },
  { key: "gif_bytes", title: "GIF bytes" },
  { key: "flc_bytes", title: "FLC bytes" },
  { key: "codec_bytes", title: "Own codec's bytes" },
  { key: "screen_psnr", title: "Screen PSNR, dB", isScore: true, mix: "screen" },
  { key: "light_psnr", title: "Light PSNR, dB", isScore: true, mix: "light" },
  { key: "blurred_psnr", title: "Blurred PSNR, dB", isScore: true, mix: "levels" },
  { key: "psnr", title: "PSNR, dB", isScore: true },
  { key: "changed_pixels", title: "Changed pixels" },
  { key: "unstable_pixels", title: "Unstable pixels" },
  { key: "reach", title: "Reach, px" },
];

// A score of null means no error at all. Any other null means that the row has no such file.
const valueOf = (variant, { key, isScore }) => variant[key] ?? (isScore ? Infinity : null);

function makeCell(variants, row, column) {
  const { isScore, isSetting } = column;
  const value = valueOf(variants[row], column);
  if (value === null || isSetting) return make("td", {}, value ?? "–");
  const values = variants.map((variant) => valueOf(variant, column)).filter((one) => one !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const digits = { minimumFractionDigits: isScore ? 2 : 0 };
  const cell = make("td", {}, value === Infinity ? "exact" : value.toLocaleString("en", digits));
  cell.classList.toggle("best", least < most && value === (isScore ? most : least));
  if (!isScore && most) cell.style.setProperty("--share", `${(100 * value) / most}%`);
  return cell;
}

function fillTable(variants) {
  const concerns = (row, column) => (column.mix ? row.mix === column.mix : valueOf(row, column) !== null);
  const columns = COLUMNS.filter((column) => variants.some((row) => concerns(row, column)));
  const titles = ["Variant", ...columns.map((column) => column.title)];
  const rows = variants.map((variant, row) => {
    const cells = columns.map((column) => makeCell(variants, row, column));
    return make("tr", {}, make("th", { scope: "row" }, labelOf(variant)), ...cells);
  });
  const head = make("tr", {}, ...titles.map((title) => make("th", { scope: "col" }, title)));
  byId("table").append(make("thead", {}, head), make("tbody", {}, ...rows));
}
