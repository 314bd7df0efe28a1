// Loads ONNX Runtime on first use: the native package when it is installed and loads, else the WebAssembly one.
import type { InferenceSession, Tensor } from "onnxruntime-web";

export type RuntimeName = "onnxruntime-node" | "onnxruntime-web";

export interface Runtime {
  readonly name: RuntimeName;
  readonly InferenceSession: typeof InferenceSession;
  readonly Tensor: typeof Tensor;
}

export const FASTER_RUNTIME_ADVICE =
  "onnxruntime-node is absent or did not load, so the slower onnxruntime-web ran. To get it: " +
  "ONNXRUNTIME_NODE_INSTALL=skip npm install onnxruntime-node (leave the variable out for CUDA).";

export async function loadRuntime(name?: RuntimeName): Promise<Runtime> {
  if (name === undefined) return loadRuntime("onnxruntime-node").catch(() => loadRuntime("onnxruntime-web"));
  // The name is a variable so that the package compiles where the optional dependency was dropped.
  const library = (await import(name)) as typeof import("onnxruntime-web");
  library.env.logLevel = "fatal";
  if (name === "onnxruntime-web") library.env.wasm.numThreads = 1;
  return { name, InferenceSession: library.InferenceSession, Tensor: library.Tensor };
}
