import { z } from "zod";

export const inputSettingsSchema = z.strictObject({});
