import type { Platform } from './platform.js'

export const platform: Platform = {}
