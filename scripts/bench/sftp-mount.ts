// Usage: bun sftp-mount.ts SERVER FOLDER PLACE DELAY_MS
// Mounts a folder with sshfs, from an SFTP server on this machine whose every request waits. The port is on the
// loopback address and takes only the first connection. This ends when the folder is unmounted.
import { spawn } from "node:child_process";
import { type AddressInfo, createServer } from "node:net";

const [program, folder, place, delayMs] = process.argv.slice(2) as [string, string, string, string];

const listener = createServer({ noDelay: true }, (socket) => {
  listener.close();
  const server = spawn(program, ["-R"], { stdio: ["pipe", "pipe", "inherit"] });
  socket.on("data", (bytes) => setTimeout(() => server.stdin.write(bytes), Number(delayMs)));
  server.stdout.pipe(socket);
  for (const event of ["close", "error"]) socket.on(event, () => process.exit());
});

listener.listen(0, "127.0.0.1", () => {
  const { port } = listener.address() as AddressInfo;
  const sshfs = spawn("sshfs", [`127.0.0.1:${folder}`, place, "-o", `ro,directport=${port}`], {
    stdio: "inherit",
  });
  sshfs.on("exit", (code) => code === 0 || process.exit(1));
});
