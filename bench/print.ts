export const count = (number) => number.toLocaleString('en');
export const times = (a, b) => `${(a.seconds / b.seconds).toFixed(2)} times`;

export function print(name, { seconds, cpuSeconds, mib }, note = '') {
  const figures = [`${seconds.toFixed(3)} s`, `${cpuSeconds.toFixed(2)} s CPU`, `${Math.round(mib)} MiB`];
  console.log(name.padEnd(56), ...figures.map((figure) => figure.padStart(12)), ` ${note}`);
}

export const printLine = (name, text) => console.log(name.padEnd(56), ` ${text}`);
