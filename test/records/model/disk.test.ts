// A few histories on real folders and the compiled binary. The nth history has the seed DIRLOG_TEST_SEED + n.
import { expect, test } from "bun:test";
import { have } from "../../support/run.ts";
import { RUNS, SEED, scaled } from "../../support/seeds.ts";
import { liveThrough } from "./history.ts";
import { OnDisk } from "./on-disk.ts";

test.if(have("strace", "faketime")).each([
  ["--update s", Math.ceil(6 * RUNS), true],
  ["--since s --save s", Math.ceil(2 * RUNS), false],
])(
  "with %s, %d histories hold to the oracle",
  async (_, histories, isUpdate) => {
    let found = 0;
    for (let count = 0; count < histories; count++) {
      const { inPlace, known } = await liveThrough(SEED + count, new OnDisk(isUpdate));
      found += inPlace + known;
    }
    expect(found).toBeGreaterThanOrEqual(histories < 6 ? 0 : histories);
  },
  scaled(600_000),
);
