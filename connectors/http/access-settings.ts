import { z } from "zod";

export const accessSettingsSchema = z.strictObject({});
