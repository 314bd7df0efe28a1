import { backUp } from "../../connectors/sqlite/backup.js";
import type { ConfigSource } from "../config/flags.js";
import { print, printable } from "../output/terminal.js";

export async function backupCommand(folder: string, configure: ConfigSource): Promise<void> {
  const { state } = configure();
  const copied = await backUp(state, folder);
  await print(
    printable(
      `Copied ${copied.join(", ")} from ${state} to ${folder}.\n` +
        "To restore, stop the agent and put a copy of that folder in the place of its state folder.\n",
    ),
  );
}
