//go:build (amd64 && !amd64.v3) || 386 || arm || wasm

package watch

// Fuses says whether the compiler may fuse a multiplication and an addition into one
// operation, so that two spellings of a formula round differently.
const Fuses = false
