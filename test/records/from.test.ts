import { expect, test } from "bun:test";
import { linkSync, readdirSync } from "node:fs";
import fc from "fast-check";
import { seeded } from "../support/names.ts";
import { trees } from "../support/random-trees.ts";
import { dirlog, PROJECT, sections } from "../support/run.ts";
import { add, read, tree } from "../support/tree.ts";

const VIEWS = [
  "-L1",
  "-aR0",
  "-T -g *a* --limit 3",
  "-aT --total-size --bytes -s size",
  "-R --format jsonl --hash --newer 1d -rs time",
  "-R --format csv --larger 9 -I *b*d",
  "-aR --format sha256sum -s natural",
  "-R --others --count --format json",
  "--top 4 --only folders -a",
  "-L2 --only folders --grid --icons --color always",
];

test("--from prints what the folder printed", () => {
  const property = fc.property(trees, (entries) => {
    const root = add(tree(entries), { "one/f": "shared", "two/": "" });
    linkSync(`${root}/one/f`, `${root}/two/f`);
    const cwd = tree();
    dirlog([root, "-a", "--hash", "--no-log-file", "--save", "s"], { cwd });
    for (const view of VIEWS) {
      const output = (...source) => {
        const { code, raw } = dirlog([...source, ...view.split(" "), "--no-log-file"], { cwd });
        return [
          view,
          code,
          raw
            .toString("latin1")
            .replace(source.at(-1), "TOP")
            .replace(/,"verified":"[^"]+"/g, ""),
        ];
      };
      expect(output("--from", `${cwd}/s`)).toEqual(output(root));
    }
  });
  fc.assert(property, seeded(5));
});

const cwd = tree({
  "d/a.csv": "1",
  "d/sub/deep/b.csv": "22",
  "d/sub/c.txt": "",
  "d/.dot": "",
  "d/to": { link: "sub" },
});
const ask = (line, options) => dirlog(line.split(" "), { cwd, ...options });
ask("d --save plain");
ask("d --algorithm md5 -g *.csv --follow --save picked");

test("it shows the folders that lead to what was selected, and says that the rest is missing", () => {
  expect(ask("--from picked -R")).toMatchObject({
    code: 0,
    lines: sections(["a.csv", "sub/deep/b.csv", "to/deep/b.csv"], ["sub", "sub/deep", "to", "to/deep"]),
    err: expect.stringContaining("holds only what was selected by --glob '*.csv'"),
  });
  expect(ask("--from picked --format sums").out).toBe("c4ca4238a0b923820dcc509a6f75849b  a.csv\n");
  expect(ask("--from plain --total-size").err).toContain("its totals lack hidden entries");
});

test.each([
  ["plain -l", "--long needs permissions and owners"],
  ["plain --git", "--git needs"],
  ["plain --gitignore", "--gitignore needs"],
  ["plain --hash", "--hash needs sums"],
  ["plain --format sums", "--format sums needs sums"],
  ["plain -a", "--all needs hidden entries"],
  ["plain -R --follow", "--follow needs"],
  ["picked --format sha256sum", "needs sha256 sums, which the snapshot picked lacks; it has md5"],
  [`${PROJECT}/test/fixtures/snapshot-v1-sums.jsonl --newer 1d`, "--newer needs the times of folders"],
])("--from %s names what the snapshot lacks", (line, message) => {
  expect(ask(`--from ${line}`)).toMatchObject({ code: 2, out: "", err: expect.stringContaining(message) });
});

test("defaults that a snapshot cannot serve are passed over", () => {
  const env = {
    XDG_CONFIG_HOME: tree({ "dirlog/config.toml": "long = true\ngitignore = true\nhash = true" }),
  };
  expect(ask("--from plain", { env })).toMatchObject({ code: 0, lines: sections(["a.csv"], ["sub", "to"]) });
});

test("it writes no log file unless one is named", () => {
  const before = readdirSync(cwd);
  ask("--from plain --log info");
  expect(readdirSync(cwd)).toEqual(before);
  const log = `${tree()}/log`;
  const { err } = ask(`--from plain --since plain --log info --log-file ${log}`);
  expect([read(log), err]).toEqual([err, expect.stringContaining("Checked 3 files by size and time")]);
});

test.each([
  ["d", "d is a folder"],
  ["missing", "no such file"],
])("--from %s is an error", (name, message) => {
  expect(ask(`--from ${name}`)).toMatchObject({ code: 1, out: "", err: expect.stringContaining(message) });
});
