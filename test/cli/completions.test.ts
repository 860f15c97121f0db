// Each shell runs on a terminal, is typed at, and gets a Tab. `dirlog` there is a function that shows its arguments.
import { describe, expect, test } from "bun:test";
import { FLAG_LIST } from "../../src/cli/options/flags.ts";
import { until } from "../support/faults.ts";
import { dirlog, ENV, have } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const cwd = tree(["survey data/x", "survey.snap", "record.snap"]);
const show = `printf '<%s>'`;
const SHELLS = {
  bash: {
    command: ["bash", "--norc", "--noprofile"],
    setUp: (script) => `dirlog() { ${show} "$@" END; }; source ${script}`,
  },
  zsh: {
    command: ["zsh", "-f"],
    setUp: (script) =>
      `dirlog() { ${show} "$@" END; }; autoload -U compinit; compinit -u -D; source ${script}`,
  },
  "zsh, from its function path": {
    command: ["zsh", "-f"],
    setUp: (script) =>
      `dirlog() { ${show} "$@" END; }; script=${script}; fpath=(\${script%/*} $fpath); autoload -U compinit; compinit -u -D`,
  },
  fish: {
    command: ["fish", "--no-config", "--private"],
    setUp: (script) => `function dirlog; ${show} $argv END; end; source ${script}`,
  },
};

const TYPED = [
  ["--one-f", "--one-file-system"],
  ["--no-tre", "--no-tree"],
  ["--log w", "--log|warn"],
  ["-log d", "-log|debug"],
  ["--sort=nat", "--sort=natural"],
  ["-lTs ex", "-lTs|ext"],
  ["-At1 --only fi", "-At1|--only|files"],
  ["--format sh", "--format|sha256sum"],
  ["--only fo", "--only|folders"],
  ["--color al", "--color|always"],
  ["--completions po", "--completions|powershell"],
  // Only the folder is offered, so the completion is not ambiguous.
  ["sur", "survey data"],
  ["-i sur", "-i|survey data"],
  ["--input-folder=sur", "--input-folder=survey data"],
  ["--no-tree --sort size sur", "--no-tree|--sort|size|survey data"],
  ["--since rec", "--since|record.snap"],
  ["--update rec", "--update|record.snap"],
  ["--bud", "--budget"],
  ["--cach", "--cached"],
  ["--allow ad", "--allow|added"],
  ["--allow added,mo", "--allow|added,moved"],
  ["--allow=added,mo", "--allow=added,moved"],
  ["--depth sur", "--depth|sur"],
];

describe.each(Object.keys(SHELLS))("%s", (name) => {
  const { command, setUp } = SHELLS[name];

  test.if(have(command[0]))("completes flags, choices, folders and files", async () => {
    const home = tree({ "functions/_dirlog": dirlog(["--completions", command[0]]).out });
    let screen = "";
    const shell = Bun.spawn(command, {
      cwd,
      env: { ...ENV, HOME: home, TERM: "dumb" },
      terminal: { cols: 500, data: (_, chunk) => (screen += Buffer.from(chunk)) },
    });
    const enter = async (keys) => {
      screen = "";
      shell.terminal.write(`${keys}\r`);
      const end = Date.now() + 20_000;
      await until(() => screen.includes("<END>") || Date.now() > end);
      expect(screen).toContain("<END>");
      return [...screen.matchAll(/<([^<>%]*?)\/?>/g)]
        .map((match) => match[1])
        .slice(0, -1)
        .join("|");
    };
    try {
      await enter(`${setUp(`${home}/functions/_dirlog`)}; dirlog`);
      const results = [];
      for (const [typed] of TYPED) results.push([typed, await enter(`dirlog ${typed}\t`)]);
      expect(results).toEqual(TYPED);
    } finally {
      shell.kill("SIGKILL");
      shell.terminal.close();
    }
  });
});

test.each(["bash", "zsh", "fish", "powershell"])("the script for %s has every flag and choice", (shell) => {
  const words = new Set(dirlog(["--completions", shell]).out.match(/\w[\w-]*/g));
  const wanted = FLAG_LIST.flatMap(([name, flag]) => [name, ...(flag.options ?? flag.suggestions ?? [])]);
  expect(wanted.filter((word) => !words.has(word))).toEqual([]);
});

test("an unknown shell is a usage error", () => {
  expect(dirlog(["--completions", "csh"])).toMatchObject({
    code: 2,
    out: "",
    err: "dirlog: --completions cannot be csh: use bash, zsh, fish or powershell\n",
  });
});
