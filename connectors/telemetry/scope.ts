/** The name of the agent's meter and tracer. */
export const SCOPE = "plumbline";
