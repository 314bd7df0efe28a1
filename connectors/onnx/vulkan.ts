// On Linux, WebGPU needs Vulkan, and the runtime writes a warning to stderr when it is asked for one that is not there.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

/** False only on Linux, when no driver is named or installed in any of the places where Vulkan's loader looks. */
export function mayHaveWebGpu(env: NodeJS.ProcessEnv = process.env): boolean {
  if (process.platform !== "linux" || env.VK_DRIVER_FILES || env.VK_ICD_FILENAMES || env.VK_ADD_DRIVER_FILES)
    return true;
  const roots = [
    env.XDG_CONFIG_HOME ?? join(homedir(), ".config"),
    env.XDG_DATA_HOME ?? join(homedir(), ".local/share"),
    env.XDG_CONFIG_DIRS ?? "/etc/xdg",
    env.XDG_DATA_DIRS ?? "",
    "/etc:/usr/local/etc:/usr/local/share:/usr/share:/run/opengl-driver/share",
  ].flatMap((list) => list.split(":").filter(Boolean));
  return roots.some((root) => existsSync(join(root, "vulkan/icd.d")));
}
