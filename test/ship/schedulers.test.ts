// The manual's cron lines and systemd units work as written, after the manual's install.
import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { damage, file } from "../support/records.ts";
import { BINARY, have, PROJECT, run, shell } from "../support/run.ts";
import { read, tree } from "../support/tree.ts";

const manual = ["README.md", ...readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`)]
  .map((page) => read(`${PROJECT}/${page}`))
  .join("\n");
const cronLines = [...manual.matchAll(/^\d+ \d+ \* \* \* +(.*)/gm)].map(([, command]) => command);
const units = [...manual.matchAll(/^ExecStart=(.*)/gm)].map(([, command]) => command);

/** A home folder with dirlog where the installer puts it, and a folder to guard. */
function machine() {
  const home = tree({ ".local/bin/dirlog": { link: BINARY }, "data/f": file("good") });
  const local = (command) =>
    command.replace(" /data ", ` ${home}/data `).replace(/https:\S+/, "file:///dev/null");
  const bare = ["env", "-i", `HOME=${home}`, "PATH=/usr/bin:/bin"];
  return {
    home,
    /** cron ends the command at the first percent sign that has no backslash. */
    cron: (line) =>
      run([
        ...bare,
        "/bin/sh",
        "-c",
        local(line)
          .split(/(?<!\\)%/)[0]
          .replaceAll("\\%", "%"),
      ]),
    /** systemd uses no shell, and expands its own specifiers. */
    systemd: (line) =>
      run([
        ...bare,
        ...local(line)
          .replace(/%(.)/g, (_, key) => ({ h: home, "%": "%" })[key])
          .split(" "),
      ]),
  };
}

const updates = cronLines.filter((line) => line.includes("--update"));
const share = (line, pattern) => line.replace("--budget 2h", pattern.exec(manual)[0]);

test.each([
  ...[...updates, share(updates[0], /--budget \d+\\%/)].map((line) => ["cron", line]),
  ...[...units, share(units[0], /--budget \d+%%/)].map((line) => ["systemd", line]),
])("under %s, %s records, is quiet, and finds damage", (scheduler, line) => {
  const { home, [scheduler]: start } = machine();
  expect([start(line).code, existsSync(`${home}/data.snap`), start(line)]).toMatchObject([
    0,
    true,
    { code: 0, out: "", err: "" },
  ]);
  shell(damage("data/f"), { cwd: home });
  expect(start(line)).toMatchObject({ code: 3, lines: ["CHANGED:", "f"] });
});

test.if(have("curl"))("the dead man's switch is called only while all is well", () => {
  const { home, cron } = machine();
  const check = () => cron(cronLines.find((line) => line.includes("--status"))).code;
  const codes = [
    check(),
    cron(updates[0]) && check(),
    shell(damage("data/f"), { cwd: home }) && cron(updates[0]) && check(),
  ];
  expect(codes).toEqual([1, 0, 3]);
});
