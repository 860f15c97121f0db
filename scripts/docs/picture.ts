// Draws what dirlog really prints as an SVG picture of a terminal.
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { makeSample } from "./sample.ts";

const ARGUMENTS = ["data", "-T", "--total-size", "--git", "--sort", "natural"];
const CELL = { width: 9, height: 19 };
const MARGIN = 18;
const BACKGROUND = "#1b1e24";
const FOREGROUND = "#dde1e8";
/** By SGR parameter. */
const FILLS: Record<string, string> = {
  2: "#878e9b",
  31: "#f07178",
  32: "#8fd07a",
  34: "#6cb2f7",
  35: "#d18fea",
  36: "#5fcbd6",
};

function realOutput(binary: string): string {
  const cwd = mkdtempSync(join(tmpdir(), "dirlog-picture-"));
  const env = { PATH: process.env.PATH, HOME: cwd, GIT_CONFIG_NOSYSTEM: "1" };
  try {
    const data = makeSample(cwd);
    const git = (...args: string[]) => execFileSync("git", ["-C", cwd, ...args], { env, stdio: "pipe" });
    git("init");
    git("add", "data");
    git("-c", "user.name=dirlog", "-c", "user.email=", "commit", "--message=Sample");
    appendFileSync(join(data, "analysis.py"), "# more\n");
    writeFileSync(join(data, "figures/draft.svg"), " ".repeat(7000));
    return execFileSync(binary, [...ARGUMENTS, "--color=always", "--no-log-file"], {
      cwd,
      env,
      encoding: "utf8",
    });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Each word is placed on its own cell, so the columns hold in any monospace font. */
function drawLine(line: string, row: number): { svg: string; cells: number } {
  let svg = "";
  let cells = 0;
  let style = "";
  for (const [text, code] of line.matchAll(/\x1b\[([\d;]*)m| +|[^ \x1b]+/g)) {
    if (code !== undefined) {
      const attribute = (part: string) =>
        part === "1" ? ' font-weight="bold"' : part in FILLS ? ` fill="${FILLS[part]}"` : "";
      style = code.split(";").map(attribute).join("");
      continue;
    }
    const escaped = text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    if (text.trim()) svg += `<tspan x="${MARGIN + cells * CELL.width}"${style}>${escaped}</tspan>`;
    cells += text.length;
  }
  return { svg: `<text y="${MARGIN + 14 + row * CELL.height}">${svg}</text>`, cells };
}

export function treePicture(binary: string): string {
  const lines = `$ dirlog ${ARGUMENTS.join(" ")}\n${realOutput(binary)}`.trimEnd().split("\n").map(drawLine);
  const width = 2 * MARGIN + CELL.width * Math.max(...lines.map(({ cells }) => cells));
  const height = 2 * MARGIN + CELL.height * lines.length;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>
<g font-family="Menlo, 'DejaVu Sans Mono', 'Liberation Mono', monospace" font-size="15" fill="${FOREGROUND}">
${lines.map(({ svg }) => svg).join("\n")}
</g>
</svg>
`;
}
