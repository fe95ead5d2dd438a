export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export const sigmoid = (logit: number): number => 1 / (1 + Math.exp(-logit));
