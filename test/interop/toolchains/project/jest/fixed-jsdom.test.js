/** @jest-environment jest-fixed-jsdom */
require('./features.js')()
