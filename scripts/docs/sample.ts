// The folder that the docs show. Their examples are run on it by the tests, and the picture is made from it.
import { chmodSync, mkdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FILE_SIZES: Record<string, number> = {
  ".notes": 12,
  "analysis.py": 2_310,
  "Ångström.txt": 96,
  "README.md": 640,
  "figures/growth.png": 48_200,
  "figures/poster.pdf": 310_000,
  "raw/run_1.csv": 1_250_000,
  "raw/run_2.csv": 980_000,
  "raw/run_10.csv": 2_400_000,
  "raw/2025/archive.tar.gz": 5_600_000,
};
const MODIFIED = new Date("2026-03-01T09:30Z");

function settle(path: string, mode: number): void {
  chmodSync(path, mode);
  utimesSync(path, MODIFIED, MODIFIED);
}

/** Makes `data` inside `parent`, the same each time, and gives its path. */
export function makeSample(parent: string): string {
  const data = join(parent, "data");
  for (const [path, size] of Object.entries(FILE_SIZES)) {
    mkdirSync(dirname(join(data, path)), { recursive: true });
    writeFileSync(join(data, path), Buffer.alloc(size, `${path}\n`));
    settle(join(data, path), 0o644);
  }
  symlinkSync("raw/run_10.csv", join(data, "latest.csv"));
  for (const folder of ["figures", "raw/2025", "raw", ""]) settle(join(data, folder), 0o755);
  return data;
}
