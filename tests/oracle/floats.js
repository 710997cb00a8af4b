// Algorithms 1 and 2 in float64, for a real T. `node floats.js strict` plants > for ≥.
const strict = process.argv[2] === "strict";

const apply = (M, x) => M.map((row) => row.reduce((sum, m, j) => sum + m * x[j], 0));
const columns = (M) => M[0].map((_, j) => M.map((row) => row[j]));
const length = (x) => x.reduce((sum, v) => sum + Math.abs(v), 0);
const longest = (vectors) => Math.max(...vectors.map(length));
const unit = (n) => [...Array(n)].map((_, i) => [...Array(n)].map((_, j) => +(i === j)));

function inverse(M) {
  const n = M.length;
  let rows = M.map((row, i) => [...row, ...unit(n)[i]]);
  for (let j = 0; j < n; j++) {
    rows = [...rows.slice(0, j), ...rows.slice(j).sort((a, b) => Math.abs(b[j]) - Math.abs(a[j]))];
    const pivot = rows[j].map((x) => x / rows[j][j]);
    rows = rows.map((row, i) => (i === j ? pivot : row.map((x, c) => x - row[j] * pivot[c])));
  }
  return rows.map((row) => row.slice(n));
}

function solve({ id, algorithm, z, float: { A, B, U, T, T_imaginary, gamma } }) {
  if (T_imaginary.flat().some((x) => x !== 0)) return { id, skip: "complex T" };
  const digits = U.map((u) => apply(B, u));
  const inputs = [...U.keys()];
  const kappa = (2 * longest(columns(T)) * longest(columns(inverse(T)))) / (1 - gamma);
  const split = (mask) => [0, 1].map((side) => inputs.filter((u) => ((mask >> u) & 1) === side));
  const partitions =
    algorithm === 1 ? [...Array(2 ** (U.length - 1) - 1)].map((_, i) => split(i + 1)) : [inputs.map((u) => [u])];
  let sums = digits.map((digit) => [digit]);
  let power = unit(A.length);
  for (let k = 1; ; k++) {
    power = power.map((column) => apply(A, column));
    const l_k = longest(digits) * longest(power);
    for (const blocks of partitions) {
      const sets = blocks.map((block) => block.flatMap((u) => sums[u]));
      let d_k = Infinity;
      sets.forEach((set, i) => {
        for (const b of sets.slice(0, i).flat())
          for (const a of set) d_k = Math.min(d_k, length(a.map((x, j) => x - b[j])));
      });
      if (d_k > 0 && (strict ? d_k > kappa * l_k : d_k >= kappa * l_k)) {
        if (algorithm === 1) return { id, k, blocks, d_k, l_k, kappa };
        let classes = U.length ** 2;
        while (classes <= z) classes *= U.length;
        return { id, k, classes, d_k, l_k, kappa };
      }
    }
    const moved = sums.flat().map((x) => apply(A, x));
    sums = digits.map((digit) => moved.map((x) => x.map((v, j) => v + digit[j])));
  }
}

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(solve(JSON.parse(line)))));
